//go:build !linux

package msg

import "net"

func quieten(conn net.Conn) net.Conn { return conn }
