//go:build unix && !linux

package launch

import "syscall"

// Attributes are a child's. A group of its own keeps a terminal's Ctrl-C from the node.
func Attributes() *syscall.SysProcAttr { return &syscall.SysProcAttr{Setpgid: true} }

// Settle has nothing to tune on this system.
func Settle() {}
