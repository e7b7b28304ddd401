// Package hosts runs diffnet on several hosts: containers and network namespaces that the tests make.
package hosts

import (
	"testing"

	"github.com/diffnet/diffnet/tests/internal/shell"
)

func TestMain(m *testing.M) { shell.Main(m) }
