package launch

import (
	"os"
	"os/exec"
	"slices"
	"strings"
)

// scheduling says how Linux should run a child. Other systems ignore it.
type scheduling struct {
	// With batch, a child that is woken does not preempt the broker. So the broker
	// delivers to all neighbours first, and each node then finds several frames at once.
	batch bool
	// coarseTimers gives the child a millisecond of timer slack. Without that, the monitor thread of a starting Go program
	// wakes every 20 µs, which is a sixth of the cost of starting. It suits large runs, whose rounds take far longer than the slack.
	coarseTimers bool
	// With sameAddresses, copies of one interpreter share what the processor has learnt about its branches.
	// Many that each run for microseconds then take about half the time.
	sameAddresses bool
}

// Spawn starts a command as a child that does not get this process's NATS
// credentials, and that on Linux ends when this process does.
func Spawn(command *exec.Cmd) error {
	command.Env = environment()
	command.SysProcAttr = Attributes()
	return spawn(command, scheduling{})
}

// environment leaves out the variables that may hold credentials, since a node gets its own on standard input.
func environment() []string {
	secret := strings.Fields("NATS_URL NATS_USER NATS_PASSWORD NATS_TOKEN NATS_CREDS NATS_NKEY NATS_JWT NATS_SEED")
	for _, name := range secret {
		if named, refers := strings.CutPrefix(os.Getenv(name), "env://"); refers {
			secret = append(secret, named)
		}
	}
	return slices.DeleteFunc(os.Environ(), func(variable string) bool {
		name, _, _ := strings.Cut(variable, "=")
		return slices.Contains(secret, name)
	})
}
