package crew

import (
	"bytes"
	"fmt"
	"io"
	"slices"
	"sync"
	"time"
)

const (
	// A log keeps so many bytes of its beginning, and so many of its end.
	logHead = 16 << 10
	logTail = 48 << 10
	// quotedLog is how much of its end an error shows. A stack trace has its cause there.
	quotedLog = 1200
	// lastWords is how long to wait for what a child wrote before it ended.
	lastWords = 200 * time.Millisecond
)

// log keeps a child's standard error, within a bound.
type log struct {
	mu         sync.Mutex
	head, tail []byte
	total      int64
	ended      chan struct{}
}

func keepLog(from io.Reader) *log {
	l := &log{ended: make(chan struct{})}
	go func() {
		defer close(l.ended)
		for buffer := make([]byte, 4096); ; {
			n, err := from.Read(buffer)
			l.add(buffer[:n])
			if err != nil {
				return
			}
		}
	}()
	return l
}

func (l *log) add(data []byte) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.total += int64(len(data))
	fits := min(len(data), logHead-len(l.head))
	l.head = append(l.head, data[:fits]...)
	l.tail = append(l.tail, data[fits:]...)
	if len(l.tail) > 2*logTail {
		l.tail = slices.Delete(l.tail, 0, len(l.tail)-logTail)
	}
}

func (l *log) awaitEnd(limit time.Duration) {
	select {
	case <-l.ended:
	case <-time.After(limit):
	}
}

// text returns what is kept, with a line in the place of what is not.
func (l *log) text() []byte {
	l.mu.Lock()
	defer l.mu.Unlock()
	tail := l.tail[max(0, len(l.tail)-logTail):]
	var gap []byte
	if omitted := l.total - int64(len(l.head)+len(tail)); omitted > 0 {
		gap = fmt.Appendf(nil, "\n[diffnet left out %d bytes here]\n", omitted)
	}
	return slices.Concat(l.head, gap, tail)
}

// ending returns its last lines.
func (l *log) ending() string {
	text := bytes.TrimSpace(l.text())
	if len(text) > quotedLog {
		text = text[len(text)-quotedLog:]
		text = text[bytes.IndexByte(text, '\n')+1:]
	}
	return string(bytes.ToValidUTF8(text, nil))
}
