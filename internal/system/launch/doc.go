// Package launch starts node processes, which are copies of the running program. Each gets its settings on standard
// input and ends when that closes, so none outlives its parent.
//
// # Processes
//
// A node process runs the same binary as the coordinator. It reads the broker's address and credentials from standard
// input, and exits when that pipe closes, so it cannot outlive the coordinator. The embedded broker, which is the NATS
// server inside the coordinator, listens on loopback, with random credentials for each process that reach no command
// line, log or file. On Linux the system also kills nodes and cost programs when their parent dies. It does that when
// the thread that started them ends, so they are all started from one thread that never ends.
//
// Go initialises every package of a program, so a node also initialises the broker's library. That starts a timer which
// samples the CPU every second, and cannot be stopped. On Linux the sampler gives up for good if it cannot open /proc.
// So launch/quiet lowers a node's limit on open files to 0 while that one package is initialised, and an idle node then
// wakes only for pings and for its own timer. This relies on Go's specified order of initialisation, and a test counts
// the wake-ups. Nodes still wake every second on other systems, in a user's own Go program, whose packages might need
// files at that moment, and under --allow-commands, where a cost's program would inherit a changed limit.
package launch
