package launch

import (
	"bufio"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"strings"
	"syscall"
	"testing"
	"time"

	"golang.org/x/sys/unix"
)

// onEndingThread returns once work has run on a thread, and that thread has gone.
func onEndingThread(t *testing.T, work func()) {
	threads := make(chan int)
	var attempt func()
	attempt = func() {
		runtime.LockOSThread()
		if syscall.Gettid() == os.Getpid() { // the main thread never ends
			go attempt()
			return
		}
		work()
		threads <- syscall.Gettid()
	}
	go attempt()
	task := fmt.Sprint("/proc/self/task/", <-threads)
	for end := time.Now().Add(time.Minute); time.Now().Before(end); time.Sleep(time.Millisecond) {
		if _, err := os.Stat(task); err != nil {
			return
		}
	}
	t.Fatal("the thread did not end")
}

func TestAChildOutlivesTheThreadThatAskedForItAndGetsNoCredentials(t *testing.T) {
	t.Setenv("NATS_TOKEN", "sesame")
	t.Setenv("NATS_PASSWORD", "env://ELSEWHERE")
	t.Setenv("ELSEWHERE", "sesame")
	t.Setenv("OTHER", "kept")
	command := exec.Command("sh", "-c", `read line; echo "$line $OTHER$NATS_TOKEN$ELSEWHERE"`)
	in, _ := command.StdinPipe()
	out, _ := command.StdoutPipe()
	var err error
	onEndingThread(t, func() { err = Spawn(command) })
	if err != nil {
		t.Fatal(err)
	}
	_, _ = fmt.Fprintln(in, "alive")
	said, _ := bufio.NewReader(out).ReadString('\n')
	if err := command.Wait(); err != nil || said != "alive kept\n" {
		t.Errorf("%q, %v", said, err)
	}
}

func TestOnlyTheChildThatAsksForItHasTheSameAddresses(t *testing.T) {
	stackOfChild := func(how scheduling) string {
		var stack strings.Builder
		command := exec.CommandContext(t.Context(), "grep", "stack", "/proc/self/maps")
		command.Stdout = &stack
		if err := errors.Join(spawn(command, how), command.Wait()); err != nil {
			t.Fatal(err)
		}
		return stack.String()
	}
	if usual := stackOfChild(scheduling{}); usual == stackOfChild(scheduling{}) || exec.Command("setarch", "-R", "true").Run() != nil {
		t.Skip("this system gives no choice of addresses")
	}
	fixed := stackOfChild(scheduling{sameAddresses: true})
	if again, next := stackOfChild(scheduling{sameAddresses: true}), stackOfChild(scheduling{}); again != fixed || next == fixed {
		t.Errorf("the stacks are %q, %q and then %q", fixed, again, next)
	}
}

func TestOnlyTheChildThatAsksForItIsUnderTheBatchPolicy(t *testing.T) {
	policyOfChild := func(how scheduling) uint32 {
		command := exec.CommandContext(t.Context(), "cat")
		in, _ := command.StdinPipe()
		if err := spawn(command, how); err != nil {
			t.Fatal(err)
		}
		defer func() { _, _ = in.Close(), command.Wait() }()
		attributes, err := unix.SchedGetAttr(command.Process.Pid, 0)
		if err != nil {
			t.Fatal(err)
		}
		return attributes.Policy
	}
	// The parent is asked, since a policy that spawn had left behind here must fail the test and not skip it.
	if inherited, err := unix.SchedGetAttr(os.Getppid(), 0); err == nil && inherited.Policy != unix.SCHED_NORMAL {
		t.Skip("the tests run under a policy of the user's choice")
	}
	if asked, next := policyOfChild(scheduling{batch: true}), policyOfChild(scheduling{}); asked != unix.SCHED_BATCH || next != unix.SCHED_NORMAL {
		t.Errorf("the policies are %d and then %d", asked, next)
	}
}
