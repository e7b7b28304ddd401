package cli

import (
	"os"
	"slices"
	"strconv"
	"strings"
)

// overwriteArgument replaces the value of --nats or --user by text of the same
// length. If the system refuses, the command line stays as it was typed.
func overwriteArgument(value, text string) {
	line, _ := os.ReadFile("/proc/self/cmdline")
	stat, _ := os.ReadFile("/proc/self/stat")
	// The fields after the program's name begin with the third, and the 48th is where the arguments are.
	fields := strings.Fields(string(stat[strings.LastIndexByte(string(stat), ')')+1:]))
	if len(fields) <= 48-3 {
		return
	}
	start, err := strconv.ParseInt(fields[48-3], 10, 64)
	if err != nil || start == 0 {
		return
	}
	memory, err := os.OpenFile("/proc/self/mem", os.O_WRONLY, 0)
	if err != nil {
		return
	}
	defer func() { _ = memory.Close() }() // nothing is buffered
	end, previous := start, ""
	for arg := range strings.SplitSeq(string(line), "\x00") {
		end += int64(len(arg))
		afterFlag := previous == "--nats" || previous == "--user"
		if slices.Contains([]string{"--nats=" + value, "--user=" + value}, arg) || afterFlag && arg == value {
			_, _ = memory.WriteAt([]byte(text), end-int64(len(value)))
		}
		end++
		previous = arg
	}
}
