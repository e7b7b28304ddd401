package launch

import (
	"os"
	"os/exec"
	"slices"
	"strings"

	"github.com/diffnet/diffnet/internal/launch/lean"
)

// Spawn starts a command as a child that does not get this process's NATS
// credentials, and that on Linux ends when this process does.
func Spawn(command *exec.Cmd) error {
	command.Env = environment()
	command.SysProcAttr = Attributes()
	return spawn(command, false)
}

// environment leaves out the variables that may hold credentials, since a node gets its own on standard
// input. It also leaves out the one that makes a node lean, which its children must not inherit.
func environment() []string {
	return slices.DeleteFunc(os.Environ(), func(variable string) bool {
		name, _, _ := strings.Cut(variable, "=")
		return name == lean.Variable || slices.Contains([]string{"NATS_URL", "NATS_USER", "NATS_PASSWORD", "NATS_TOKEN", "NATS_CREDS", "NATS_NKEY", "NATS_JWT", "NATS_SEED"}, name)
	})
}
