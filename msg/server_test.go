package msg

import (
	"io"
	"net"
	"strings"
	"testing"
)

func TestAServerThatHangsUpAtOnceIsStillHeard(t *testing.T) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = listener.Close() })
	go func() {
		for {
			conn, err := listener.Accept()
			if err != nil {
				return
			}
			_, _ = io.WriteString(conn, "INFO {\"max_payload\":1024}\r\n-ERR 'maximum connections exceeded'\r\n")
			_ = conn.Close()
		}
	}()
	for range 100 { // the client's greeting races with the hanging up
		_, err := Connect(Server{URL: "nats://" + listener.Addr().String()}, "late", 1)
		if err == nil || !strings.Contains(err.Error(), "maximum connections exceeded") {
			t.Fatal(err)
		}
	}
}
