// Command diffnet-python is the program inside the Python package. It is diffnet with one addition.
//
// Started with the single argument --from-python, it reads its real arguments from standard input, as
// a JSON list on one line, since they may be longer than a command line can be. It then stops, as at
// Ctrl-C, when that input goes on or ends. So it never outlives its caller, however that dies.
package main

import (
	"bufio"
	"encoding/json"
	"fmt"
	"os"
	"os/signal"
	"slices"
	"syscall"
	"time"

	"github.com/diffnet/diffnet"
)

const (
	// grace is how long a stopped run may take to store what it measured.
	grace           = 10 * time.Second
	exitMachinery   = 3
	exitInterrupted = 130
)

func main() {
	if slices.Equal(os.Args[1:], []string{"--from-python"}) {
		caller := bufio.NewReader(os.Stdin)
		arguments, err := readArguments(caller)
		if err != nil {
			fmt.Fprintln(os.Stderr, "diffnet: reading the arguments from Python:", err)
			os.Exit(exitMachinery)
		}
		os.Args = slices.Concat(os.Args[:1], arguments)
		// Otherwise a line of progress for a dead caller would end the program before it has stored the run.
		signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE)
		go stopWith(caller)
	}
	diffnet.Main()
}

func readArguments(caller *bufio.Reader) ([]string, error) {
	line, err := caller.ReadBytes('\n')
	if err != nil {
		return nil, err
	}
	var arguments []string
	err = json.Unmarshal(line, &arguments)
	return arguments, err
}

// stopWith ends the program once the caller writes anything more, or is gone.
func stopWith(caller *bufio.Reader) {
	_, _ = caller.ReadByte()
	self, err := os.FindProcess(os.Getpid())
	if err == nil {
		err = self.Signal(syscall.SIGTERM)
	}
	// Windows has no such signal. There the run is left at its last checkpoint.
	if err == nil {
		time.Sleep(grace)
	}
	os.Exit(exitInterrupted)
}
