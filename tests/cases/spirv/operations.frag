// The expectations for operations.spvasm.
//: files = ["operations.spv"]
//| v0         v1  | o0          o1
//| -7         nan | 3 -2 15 -1  1 0 1 -7
//| 2147483647 2   | 2 2 7 7     0 1 0 2147483648
//| 10         1   | 0 0 0 0     0 0 1 10
