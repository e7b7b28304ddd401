//go:build unix && !linux

package launch

import (
	"os/exec"
	"syscall"
)

// Attributes are a child's. A group of its own keeps a terminal's Ctrl-C from the node.
func Attributes() *syscall.SysProcAttr { return &syscall.SysProcAttr{Setpgid: true} }

func spawn(command *exec.Cmd, _ scheduling) error { return command.Start() }
