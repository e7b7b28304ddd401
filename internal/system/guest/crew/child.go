package crew

import (
	"bufio"
	"errors"
	"io"
	"os"
	"os/exec"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/diffnet/diffnet/internal/system/launch"
	"github.com/diffnet/diffnet/internal/system/rawio"
)

// child is a copy's process, and the pipes to it.
type child struct {
	command          *exec.Cmd
	in, out, errPipe *os.File
	input            io.Writer
	lines            *bufio.Reader
	line             []byte
	said             *log
	// ticksLeft is how much longer it may be waited for, and expired says that it was killed for that.
	ticksLeft atomic.Int32
	expired   atomic.Bool
}

// A library that started a thread for each core in every copy would only slow them all. The user's own setting wins.
var oneThread = []string{"OMP_NUM_THREADS=1", "OPENBLAS_NUM_THREADS=1"}

// usualAnswer is how long nearly all answers take at most, on a busy machine.
const usualAnswer = 5 * time.Millisecond

func startChild(family *launch.Family, arguments []string) (*child, error) {
	var ours, theirs [3]*os.File
	var errs [3]error
	theirs[0], ours[0], errs[0] = os.Pipe()
	ours[1], theirs[1], errs[1] = os.Pipe()
	ours[2], theirs[2], errs[2] = os.Pipe()
	defer closeAll(theirs[:]...)
	command := exec.Command(arguments[0], arguments[1:]...)
	command.Env = append([]string{}, oneThread...)
	command.Stdin = theirs[0]
	command.Stdout = theirs[1]
	command.Stderr = theirs[2]
	err := errors.Join(errs[:]...)
	if err == nil {
		err = family.Spawn(command)
	}
	if err != nil {
		closeAll(ours[:]...)
		return nil, err
	}
	c := &child{command: command, in: ours[0], out: ours[1], errPipe: ours[2]}
	c.lines = bufio.NewReader(rawio.Stream(c.out, usualAnswer))
	c.input = rawio.Stream(c.in, 0)
	c.said = keepLog(c.errPipe)
	return c, nil
}

func closeAll(files ...*os.File) {
	for _, file := range files {
		_ = file.Close()
	}
}

var errLongLine = errors.New("the line is too long")

// readLine sets line to the next one, or after an error to as much of it as has come.
func (c *child) readLine(limit int) error {
	c.line = c.line[:0]
	for {
		part, err := c.lines.ReadSlice('\n')
		c.line = append(c.line, part...)
		switch {
		case len(c.line) > limit:
			return errLongLine
		case !errors.Is(err, bufio.ErrBufferFull):
			return err
		}
	}
}

// expire ends any wait for the child. Closing the pipes does so even if its own children hold them open.
func (c *child) expire() {
	c.expired.Store(true)
	c.kill()
	closeAll(c.in, c.out)
}

func (c *child) kill() { _ = c.command.Process.Kill() }

// reap waits for the child to end, and kills it at a deadline. It reports whether the child ended before that.
func (c *child) reap(deadline time.Time) (byItself bool) {
	if c.command.ProcessState != nil {
		return true
	}
	killer := time.AfterFunc(time.Until(deadline), c.kill)
	_ = c.command.Wait() // its state says how it ended
	return killer.Stop()
}

// wasKilled reports whether a child that has been reaped was ended from outside, and not by a fault of its own.
func (c *child) wasKilled() bool {
	status, known := c.command.ProcessState.Sys().(syscall.WaitStatus)
	return known && status.Signaled() && (status.Signal() == syscall.SIGKILL || status.Signal() == syscall.SIGTERM)
}

// release closes the pipes of a child that has ended, once its standard error has been read.
func (c *child) release(deadline time.Time) {
	c.said.awaitEnd(max(time.Until(deadline), lastWords))
	closeAll(c.in, c.out, c.errPipe)
}
