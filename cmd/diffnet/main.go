// Command diffnet emulates diffusion-based distributed optimization on real
// processes, and checks the result against the theory.
package main

import "github.com/diffnet/diffnet"

func main() { diffnet.Main() }
