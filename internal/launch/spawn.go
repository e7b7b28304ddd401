package launch

import (
	"os"
	"os/exec"
	"slices"
	"strings"
)

// Spawn starts a command as a child that does not get this process's NATS
// credentials, and that on Linux ends when this process does.
func Spawn(command *exec.Cmd) error {
	command.Env = environment()
	command.SysProcAttr = Attributes()
	return spawn(command, false)
}

// environment leaves out the variables that may hold credentials. A node gets its own on standard input.
func environment() []string {
	return slices.DeleteFunc(os.Environ(), func(variable string) bool {
		name, _, _ := strings.Cut(variable, "=")
		return slices.Contains([]string{"NATS_URL", "NATS_USER", "NATS_PASSWORD", "NATS_TOKEN", "NATS_CREDS", "NATS_NKEY", "NATS_JWT", "NATS_SEED"}, name)
	})
}
