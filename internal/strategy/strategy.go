// Package strategy lists the algorithms that are not the paper's.
package strategy

import "github.com/diffnet/diffnet/internal/algorithm"

// Names returns them.
func Names() []string { return algorithm.Names()[3:] }
