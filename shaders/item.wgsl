// A table that holds things of several kinds, since a kernel has few bindings to spare.

struct Item {
    a: vec4<real>,
    b: vec4<real>,
    ids: vec4<i32>,
    more: vec4<i32>,
}

@group(0) @binding(6) var<storage, read> items: array<Item>;
