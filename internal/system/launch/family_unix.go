//go:build unix

package launch

import (
	"crypto/rand"
	"io"
	"os"
	"os/exec"
	"syscall"
	"time"
)

// Family is some children, and all that they start in turn. None of them outlives End, or this process.
//
// A process that is killed cannot clean up. So a shell leads the family's process group, and waits for a pipe from
// this process to close. It then kills the group and, where there is /proc, those who left it but bear its mark.
type Family struct {
	mark string
	// keeper is the shell, or nil if there is none. Each child then ends alone.
	keeper *exec.Cmd
	line   io.Closer
}

const keeperScript = `exec 3>&2 2>/dev/null; read _
for file in $(grep -lsF "$1" /proc/[0-9]*/environ); do id=${file#/proc/}; kill -9 "${id%/environ}"; done
kill -9 0`

// NewFamily returns one without children.
func NewFamily() *Family {
	f := &Family{mark: "DIFFNET_FAMILY=" + rand.Text()}
	keeper := exec.Command("/bin/sh", "-c", keeperScript, "diffnet-keeper", f.mark)
	keeper.Env = []string{"PATH=/usr/bin:/bin"}
	keeper.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	keeper.Stderr = os.Stderr // whoever reads this process's to its end thereby waits for the keeper
	line, err := keeper.StdinPipe()
	if err == nil && keeper.Start() == nil {
		f.keeper, f.line = keeper, line
	}
	return f
}

// Spawn is the function Spawn for a member of the family. Its environment gains any variables that the command has.
func (f *Family) Spawn(command *exec.Cmd) error {
	command.Env = append(append(command.Env, environment()...), f.mark)
	command.SysProcAttr = Attributes()
	if f.keeper != nil {
		command.SysProcAttr.Pgid = f.keeper.Process.Pid
	}
	return spawn(command, scheduling{sameAddresses: true})
}

// End kills the family. It must be called once at most.
func (f *Family) End() {
	if f.keeper == nil {
		return
	}
	const searchTime = 5 * time.Second
	_ = f.line.Close()
	killGroup := func() { _ = syscall.Kill(-f.keeper.Process.Pid, syscall.SIGKILL) }
	defer time.AfterFunc(searchTime, killGroup).Stop()
	_ = f.keeper.Wait()
}
