package launch

import (
	"os/exec"
	"syscall"
)

// Attributes are a child's. A group of its own keeps a console's Ctrl-C from the node.
func Attributes() *syscall.SysProcAttr {
	return &syscall.SysProcAttr{CreationFlags: syscall.CREATE_NEW_PROCESS_GROUP}
}

func spawn(command *exec.Cmd, _ scheduling) error { return command.Start() }
