package launch

import "syscall"

// A group of its own keeps a terminal's Ctrl-C from the node. The death signal
// reaches even a frozen node, which cannot see its standard input close.
func attributes() *syscall.SysProcAttr {
	return &syscall.SysProcAttr{Setpgid: true, Pdeathsig: syscall.SIGKILL}
}
