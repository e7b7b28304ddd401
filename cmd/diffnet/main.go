// Command diffnet emulates diffusion-based distributed optimization on real
// processes, and checks the result against the theory.
package main

import (
	"os"

	"github.com/diffnet/diffnet/internal/cli"
)

func main() { os.Exit(cli.Main()) }
