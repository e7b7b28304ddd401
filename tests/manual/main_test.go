// Package manual holds the manual to what diffnet does.
package manual

import (
	"testing"

	"github.com/diffnet/diffnet/tests/internal/shell"
)

func TestMain(m *testing.M) { shell.Main(m) }
