// Cells as a stage reads them from a buffer.

alias Stored = Conserved;

fn unpacked(cell: Stored) -> Conserved {
    return cell;
}
