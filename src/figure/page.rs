//! Arranges a title and panels, so that nothing overlaps.

use super::axes::{Axes, GAP, LABEL_SIZE, TICK_SIZE};
use super::canvas::{Anchor, Canvas};
use super::plot::Plot;
use super::print::Paper;
use super::render::Figure;
use super::text::{LINE_SPACING, Paragraph, Text};
use crate::basics::error::InputError;

const SCREEN_BORDER: f64 = 10.0;
/// A journal adds its own.
const PRINT_BORDER: f64 = 2.0;
const PANEL_GAP: f64 = 10.0;
const TITLE_SIZE: f64 = 14.0;
/// So that a title over a slender domain does not become a tower.
const NARROWEST_PAGE: f64 = 380.0;
const NARROWEST_FRAME: f64 = 40.0;
/// With less room than this, a caption goes under its panel's letter.
const NARROWEST_CAPTION: f64 = 60.0;

pub struct Panel {
    pub axes: Axes,
    pub caption: String,
    /// Room to its right.
    pub beside: f64,
}

pub type Rows = Vec<Vec<Panel>>;

/// What panels are made to fit.
#[derive(Clone, Copy)]
pub struct Room {
    pub frame_width: f64,
    pub columns: usize,
    /// For all frames over one another.
    pub height: f64,
}

/// A figure being filled from the top down.
pub struct Page {
    pub canvas: Canvas,
    pub notes: Vec<String>,
    width: f64,
    paper: Option<Paper>,
    /// Where the next thing goes.
    pub top: f64,
}

/// For each column, the room for left margins, frames, right margins, and what is beside those.
fn columns(rows: &Rows) -> Vec<[f64; 4]> {
    let mut columns = vec![[0.0f64; 4]; rows.iter().map(Vec::len).max().unwrap_or(0)];
    for row in rows {
        for (column, Panel { axes, beside, .. }) in columns.iter_mut().zip(row) {
            let own = [axes.margins().left, axes.area.width, axes.margins().right, *beside];
            *column = std::array::from_fn(|k| column[k].max(own[k]));
        }
    }
    columns
}

fn width_of(rows: &Rows) -> f64 {
    columns(rows).iter().map(|column| column.iter().sum::<f64>() + PANEL_GAP).sum::<f64>()
        - PANEL_GAP
}

/// An axis that is the same as the one to its left, or as the one below, needs no numbers.
fn share_axes(mut rows: Rows) -> Rows {
    for row in 0..rows.len() {
        for column in 0..rows[row].len() {
            let own = &rows[row][column].axes;
            let below = rows.get(row + 1).and_then(|next| next.get(column));
            let shares_x = below.is_some_and(|Panel { axes, .. }| {
                (&axes.x.axis, axes.area.width) == (&own.x.axis, own.area.width)
            });
            let shares_y =
                rows[row][..column].last().is_some_and(|Panel { axes, beside, .. }| {
                    (&axes.y.axis, axes.area.height, *beside) == (&own.y.axis, own.area.height, 0.0)
                });
            let own = &mut rows[row][column].axes;
            for (ruler, is_shared) in [(&mut own.x, shares_x), (&mut own.y, shares_y)] {
                if is_shared {
                    ruler.silence();
                }
            }
        }
    }
    rows
}

/// The widest frames that leave the panels within `paper`, in as many columns as have room.
fn fitted(paper: &Paper, most_columns: usize, panels: impl Fn(Room) -> Rows) -> Option<Rows> {
    let width = paper.width - 2.0 * PRINT_BORDER;
    (1..=most_columns).rev().find_map(|columns| {
        let mut frame_width = width / columns as f64;
        while frame_width >= NARROWEST_FRAME {
            let rows = panels(Room { frame_width, columns, height: paper.tallest });
            match width_of(&rows) - width {
                ..1e-6 => return Some(rows),
                excess => frame_width -= (excess / columns as f64).max(0.25),
            }
        }
        None
    })
}

/// (a) to (z), and then (aa).
fn letter(index: usize) -> Text {
    Text::new(&format!(
        "({})",
        char::from(b'a' + (index % 26) as u8).to_string().repeat(index / 26 + 1)
    ))
}

impl Page {
    /// A page with its title, and the panels for it. On the screen their frames have
    /// `natural_width`. `columns` says how many suit a page of some width, which there is infinite.
    pub fn new(
        plot: &Plot,
        caption: &str,
        natural_width: f64,
        columns: &dyn Fn(f64) -> usize,
        panels: &dyn Fn(Room) -> Rows,
    ) -> Result<(Self, Rows), InputError> {
        let (panels, columns) = (
            |room| share_axes(panels(room)),
            |width| plot.columns.unwrap_or_else(|| columns(width)),
        );
        let mut rows = panels(Room {
            frame_width: natural_width,
            columns: columns(f64::INFINITY),
            height: f64::INFINITY,
        });
        let width = (width_of(&rows) + 2.0 * SCREEN_BORDER).max(NARROWEST_PAGE).ceil();
        let paper = Paper::new(plot, width);
        if let Some(paper) = &paper {
            rows = fitted(paper, columns(paper.width), panels).ok_or_else(|| {
                InputError::new("the labels leave no room for the frames")
                    .help("give a larger `width`, a smaller `font-size` or shorter labels")
            })?;
        }
        let width = paper.map_or(width, |paper| paper.width);
        let mut page =
            Self { canvas: Canvas::default(), notes: Vec::new(), width, paper, top: 0.0 };
        page.top = page.border();
        for (text, size) in
            [(&*plot.title, TITLE_SIZE), (if plot.hide_captions { "" } else { caption }, TICK_SIZE)]
        {
            let paragraph = Paragraph::new(text, size, page.room());
            page.canvas.paragraph([page.centre(), page.top], Anchor::Middle, &paragraph);
            page.top += paragraph.height();
        }
        Ok((page, rows))
    }

    fn border(&self) -> f64 {
        if self.paper.is_some() { PRINT_BORDER } else { SCREEN_BORDER }
    }

    /// The width within the borders.
    pub fn room(&self) -> f64 {
        self.width - 2.0 * self.border()
    }

    pub fn centre(&self) -> f64 {
        self.width / 2.0
    }

    /// Moves each panel to its place under its letter and caption. Returns where the right margin
    /// of each column ends.
    pub fn place(&mut self, rows: &mut Rows) -> Vec<f64> {
        let (columns, mut left) = (columns(rows), (self.width - width_of(rows)) / 2.0);
        let spans = columns.iter().map(|&[margin, frame, overhang, beside]| {
            let start = left + margin;
            left = start + frame + overhang + beside + PANEL_GAP;
            (start + frame / 2.0, start + frame + overhang)
        });
        let (centres, ends): (Vec<f64>, Vec<f64>) = spans.unzip();
        let is_lettered = rows.iter().flatten().count() > 1;
        let mut letters =
            (0..).map(|index| if is_lettered { letter(index) } else { Text::default() });
        for row in rows {
            let headings = Vec::from_iter(
                row.iter().zip(letters.by_ref()).map(|(panel, letter)| Heading::new(panel, letter)),
            );
            let height = headings.iter().map(Heading::height).fold(0.0, f64::max);
            let top = self.top + GAP + (height + GAP / 2.0).max(GAP);
            for ((Panel { axes, .. }, heading), centre) in
                row.iter_mut().zip(headings).zip(&centres)
            {
                (axes.area.left, axes.area.top) = (centre - axes.area.width / 2.0, top);
                heading.draw(&mut self.canvas, [axes.area.left, top - GAP / 2.0]);
                self.top = self.top.max(axes.area.bottom() + axes.margins().bottom);
            }
        }
        ends
    }

    pub fn finish(self) -> Figure {
        let size = [self.width, (self.top + self.border()).ceil()];
        Figure::new(self.canvas, size, self.paper, self.notes)
    }
}

/// What stands over a frame.
struct Heading {
    letter: Text,
    caption: Paragraph,
    /// From the frame's left.
    centre: f64,
    is_stacked: bool,
}

impl Heading {
    const LETTER_HEIGHT: f64 = LINE_SPACING * LABEL_SIZE;

    fn new(Panel { axes, caption, .. }: &Panel, letter: Text) -> Self {
        let (width, indent) = (
            axes.area.width,
            if letter.0.is_empty() { 0.0 } else { letter.width(LABEL_SIZE) + GAP },
        );
        let is_stacked = indent > 0.0 && width - indent < NARROWEST_CAPTION;
        let indent = if is_stacked { 0.0 } else { indent };
        let caption = Paragraph::new(caption, LABEL_SIZE, width - indent);
        Self {
            centre: (width / 2.0).max(indent + caption.width() / 2.0),
            letter,
            caption,
            is_stacked,
        }
    }

    fn height(&self) -> f64 {
        let letter = if self.letter.0.is_empty() { 0.0 } else { Self::LETTER_HEIGHT };
        if self.is_stacked {
            letter + self.caption.height()
        } else {
            letter.max(self.caption.height())
        }
    }

    fn draw(self, canvas: &mut Canvas, [left, bottom]: [f64; 2]) {
        let middle = bottom - self.height() + Self::LETTER_HEIGHT / 2.0;
        canvas.paragraph(
            [left + self.centre, bottom - self.caption.height()],
            Anchor::Middle,
            &self.caption,
        );
        canvas.text([left, middle], Anchor::Start, LABEL_SIZE, self.letter);
    }
}
