//: case nested arrays and structures in variables
struct Cell { weight: f32, grid: array<array<vec2f, 3>, 2>, turn: mat2x2f }
@fragment fn main(@location(0) @interpolate(flat) i: vec3u) -> @location(0) vec4f {
    var cells: array<Cell, 2>;
    cells[i.x].grid[i.y][i.z].y = 5.0;
    cells[i.x].turn[i.y][i.x] = 7.0;
    let copy = cells;
    return vec4f(copy[1].grid[0][2].y, copy[i.x].grid[i.y][i.z].y, cells[1].turn[0].y, copy[i.x].turn[i.y][1]);
}
//| i     | o0
//| 1 0 2 | 5 5 7 7
//| 0 1 2 | 0 5 0 0
//| 1 1 0 | 0 5 0 7

//: case constant tables and arrays by value
const PRIMES = array(array(2, 3, 5), array(7, 11, 13));
var<private> squares = array(0, 1, 4);
fn reversed(a: array<i32, 3>) -> array<i32, 3> { return array(a[2], a[1], a[0]); }
@fragment fn main(@location(0) @interpolate(flat) i: vec2i) -> @location(0) vec3i {
    return vec3i(PRIMES[i.x][i.y], reversed(PRIMES[i.x])[i.y], squares[i.y]);
}
//| i   | o0
//| 0 2 | 5 2 4
//| 1 0 | 7 13 0

//: case pointers to parts of variables
var<private> total = 100;
fn add(to: ptr<function, i32>, n: i32) { *to += n; }
fn tally(to: ptr<private, i32>) { var fresh: i32; fresh++; *to += fresh; }
@fragment fn main(@location(0) @interpolate(flat) i: i32) -> @location(0) vec3i {
    var pair = array(1, 2);
    add(&pair[i], 10);
    add(&pair[0], 20);
    tally(&total);
    tally(&total);
    return vec3i(pair[0], pair[1], total);
}
//| i | o0
//| 0 | 31 2 102
//| 1 | 21 12 102

//: case continuing sees the values of the body
@fragment fn main(@location(0) @interpolate(flat) n: i32) -> @location(0) i32 {
    var i = 0;
    var sum = 0;
    loop {
        let next = i + 1;
        var fresh = 0;
        if (i & 1) == 1 { continue; }
        fresh += i;
        sum += fresh;
        continuing { i = next; break if next > n; }
    }
    return sum;
}
//| n | o0
//| 0 | 0
//| 5 | 6
//| 6 | 12

//: case switch, and logical operators that skip their right side
var<private> calls = 0;
fn count() -> bool { calls++; return true; }
@fragment fn main(@location(0) @interpolate(flat) n: i32) -> @location(0) vec3i {
    var kind = 0;
    switch n { case 1, 2: { kind = 1; } case 3, default: { kind = 2; } case 4: { kind = 3; } }
    _ = (n > 2 && count()) || count();
    _ = n > 3 || count();
    return vec3i(kind, calls, i32(n == 1 || (n > 3 && n < 9)));
}
//| n | o0
//| 1 | 1 2 1
//| 3 | 2 2 0
//| 4 | 3 1 1
//| 9 | 2 1 0

//: case a discarded pixel still serves its neighbours
@fragment fn main(@location(0) x: f32) -> @location(0) f32 {
    if x > 4.0 { discard; }
    return dpdxFine(x * 2.0);
}
//| x | o0
//| 1 | 8
//| 5 | 0

//: case overrides by name, by number and by default
//: defines = { gain = 3, 7 = true }
override gain: f32;
@id(7) override negate = false;
override twice = gain * 2.0;
var<private> start = twice + 1.0;
@fragment fn main() -> @location(0) vec2f { start += 1.0; return vec2f(select(twice, -twice, negate), start); }
//: expect.o0 = "-6 8"

//: case buffers, with an unused one left unbound
//: buffer.frame.f32 = [1, 0, 0, 0, 2, 3, 4, 0, 5, 6, 7, 0]
//: buffer.list.u32 = [9, 0, 10, 11, 12, 13, 14, 15, 16, 17, 18]
struct Frame { scale: f32, axes: mat2x3f }
struct List { count: u32, rows: array<array<vec2u, 2>> }
@group(0) @binding(0) var<uniform> frame: Frame;
@group(0) @binding(1) var<storage> list: List;
@group(0) @binding(2) var<uniform> unused: Frame;
@fragment fn main(@location(0) @interpolate(flat) i: vec2u) -> @location(0) vec3f {
    let whole = frame;
    return vec3f(whole.axes[i.x][i.y], f32(list.rows[i.x][i.y].y), f32(arrayLength(&list.rows)));
}
//| i   | o0
//| 0 1 | 3 13 2
//| 1 0 | 5 15 2

//: case depth, position and the primitive's index
enable primitive_index;
struct Out { @location(0) color: vec4f, @builtin(frag_depth) depth: f32 }
@fragment fn main(@builtin(position) at: vec4f, @builtin(primitive_index) id: u32) -> Out {
    return Out(vec4f(at.xyz, f32(id)), 0.25);
}
//: expect = { o0 = "0.5 0.5 0.5 0", depth = "0.25" }

//: case the view index is 0 outside a multiview pass
//: expect.o0 = "1"
@fragment fn main(@builtin(view_index) view: u32) -> @location(0) u32 { return view + 1; }
