// The expectations for control.spvasm.
//: files = ["control.spv"]

//: case a switch leaves the loop around it
//: entry = "leave"
//| v0 | o0
//| 0  | -215 8
//| 1  | 1005 5
//| 4  | 207  6
//| 9  | 0    1

//: case paths meet before the merge block
//: entry = "meet"
//| v0 | o0
//| -1 | 1000 0
//| -4 | 6    0
//| 2  | 102  0

//: case cases fall through the default
//: entry = "fall"
//| v0 | o0
//| 0  | 23  0
//| 1  | 123 0
//| 2  | 3   0
//| 3  | 8   0
//| 4  | -1  0

//: case phis take their values at once
//: entry = "swap"
//| v0 | o0
//| 0  | 1 2
//| 1  | 2 1
//| 4  | 1 2
//| 7  | 2 1

//: case a callee ends the invocation
//: entry = "stop"
//: loop_budget = 1000
//| v0 | o0
//| 3  | 3 _
//| 0  | 0 0

//: case only the entry point that uses doubles is refused
//: entry = "wide"
//: error = "64-bit floats are not supported"

//: case one entry point must be chosen
//: error = "there are several entry points"
