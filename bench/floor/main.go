// Command floor is the benchmarks' baseline: bare nats.go, one message a round
// for each node, and nothing computed.
//
// It reads its job as JSON, prints a line when it has subscribed, starts at the
// next line of input, and prints a line when its nodes have run all rounds.
package main

import (
	"bufio"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"log"
	"os"
	"strconv"

	"github.com/nats-io/nats.go"
)

type job struct {
	URL    string
	Rounds int
	// Neighbours has an entry for each of this process's nodes.
	Neighbours map[int][]int
}

type node struct {
	subject       string
	degree, round int
	// heard counts the messages of this round and the next.
	heard [2]int
}

func main() {
	if err := run(); err != nil {
		log.Fatal(err)
	}
}

func run() error {
	input := bufio.NewScanner(os.Stdin)
	input.Buffer(nil, 1<<26)
	input.Scan()
	var j job
	if err := json.Unmarshal(input.Bytes(), &j); err != nil {
		return err
	}
	conn, err := nats.Connect(j.URL, nats.Timeout(nats.DefaultPingInterval))
	if err != nil {
		return err
	}
	inbox, listeners := make(chan *nats.Msg, 256*len(j.Neighbours)), map[string][]*node{}
	var nodes []*node
	for k, neighbours := range j.Neighbours {
		n := &node{subject: strconv.Itoa(k), degree: len(neighbours)}
		nodes = append(nodes, n)
		for _, l := range neighbours {
			subject := strconv.Itoa(l)
			listeners[subject] = append(listeners[subject], n)
			if len(listeners[subject]) > 1 {
				continue
			}
			if _, err := conn.ChanSubscribe(subject, inbox); err != nil {
				return err
			}
		}
	}
	if err := conn.Flush(); err != nil {
		return err
	}
	fmt.Println("ready")
	input.Scan()

	payload := make([]byte, 48)
	publish := func(n *node) {
		binary.LittleEndian.PutUint64(payload, uint64(n.round))
		_ = conn.Publish(n.subject, payload) // a loss shows as a benchmark that times out
	}
	for _, n := range nodes {
		publish(n)
	}
	for running := len(nodes); running > 0; {
		m := <-inbox
		for _, n := range listeners[m.Subject] {
			n.heard[binary.LittleEndian.Uint64(m.Data)%2]++
			for n.round < j.Rounds && n.heard[n.round%2] == n.degree {
				n.heard[n.round%2] = 0
				n.round++
				if n.round == j.Rounds {
					running--
				} else {
					publish(n)
				}
			}
		}
	}
	fmt.Println("done")
	input.Scan()
	return nil
}
