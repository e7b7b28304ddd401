// Package watch serves the live view of a run, on loopback and behind a random token.
package watch

import (
	"context"
	"crypto/rand"
	"crypto/subtle"
	"embed"
	"encoding/json"
	"fmt"
	"io/fs"
	"net"
	"net/http"
	"strings"
	"time"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/coordinator"
	"github.com/diffnet/diffnet/internal/record"
)

//go:embed assets
var assets embed.FS

const (
	maxCommandBytes = 1 << 16
	requestTimeout  = 30 * time.Second
)

// Server is a live view. Browsers poll it, and the run only leaves it a copy of
// its state, so no browser can hold the run up.
type Server struct {
	// URL holds the token.
	URL string
	*view
	token    string
	commands chan<- coordinator.Command
	http     *http.Server
}

// Start serves the view of a run. Clicks go to commands.
func Start(prediction *analysis.Result, run *record.Run, commands chan<- coordinator.Command) (*Server, error) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return nil, fmt.Errorf("starting the live view: %w", err)
	}
	s := &Server{view: newView(prediction), token: rand.Text(), commands: commands}
	s.Update(run, coordinator.Progress{})
	s.URL = fmt.Sprintf("http://%s/%s/", listener.Addr(), s.token)
	files, _ := fs.Sub(assets, "assets") // the name is valid
	routes := http.NewServeMux()
	routes.Handle("GET /", http.FileServerFS(files))
	routes.HandleFunc("GET /run", func(w http.ResponseWriter, _ *http.Request) { respond(w, s.outline()) })
	routes.HandleFunc("GET /network", withExperiment(s, s.network))
	routes.HandleFunc("GET /state", withExperiment(s, s.state))
	routes.HandleFunc("POST /command", s.command)
	s.http = &http.Server{
		Handler:     s.guard(http.StripPrefix("/"+s.token, routes)),
		ReadTimeout: requestTimeout, WriteTimeout: 2 * requestTimeout, IdleTimeout: requestTimeout, MaxHeaderBytes: 1 << 16,
	}
	go func() { _ = s.http.Serve(listener) }() // it ends with Close
	return s, nil
}

// guard refuses other sites: by Origin if they ask the browser to, and by Host
// if they point a name of their own at loopback. Any port passes, for SSH tunnels.
func (s *Server) guard(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		host, _, _ := net.SplitHostPort(r.Host)
		token, _, slash := strings.Cut(strings.TrimPrefix(r.URL.Path, "/"), "/")
		origin := r.Header.Get("Origin")
		local, sameOrigin := host == "127.0.0.1" || host == "localhost", origin == "" || origin == "http://"+r.Host
		hasToken := slash && subtle.ConstantTimeCompare([]byte(token), []byte(s.token)) == 1
		if !local || !sameOrigin || !hasToken {
			http.Error(w, "Forbidden. Open the address that diffnet printed, with its final slash.", http.StatusForbidden)
			return
		}
		w.Header().Set("Content-Security-Policy", "default-src 'self'; img-src data:; frame-ancestors 'none'")
		w.Header().Set("Referrer-Policy", "same-origin")
		w.Header().Set("X-Content-Type-Options", "nosniff")
		w.Header().Set("Cache-Control", "no-store")
		next.ServeHTTP(w, r)
	})
}

type response interface {
	outline | network | state | answer
}

func respond[T response](w http.ResponseWriter, body T) {
	w.Header().Set("Content-Type", "application/json")
	_ = json.NewEncoder(w).Encode(body) // the browser may have gone
}

func withExperiment[T response](s *Server, get func(experiment int) T) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		var i int
		if _, err := fmt.Sscan(r.FormValue("experiment"), &i); err != nil || i < 0 || i >= len(s.experiments) {
			http.Error(w, "No such experiment.", http.StatusBadRequest)
			return
		}
		respond(w, get(i))
	}
}

type answer struct {
	Round int    `json:"round"`
	Error string `json:"error,omitempty"`
}

func (s *Server) command(w http.ResponseWriter, r *http.Request) {
	var command coordinator.Command
	if err := json.NewDecoder(http.MaxBytesReader(w, r.Body, maxCommandBytes)).Decode(&command); err != nil {
		http.Error(w, "Not a command: "+err.Error(), http.StatusBadRequest)
		return
	}
	answers := make(chan answer, 1)
	command.Reply = func(round int, err error) {
		if err != nil {
			answers <- answer{Error: err.Error()}
		} else {
			answers <- answer{Round: round}
		}
	}
	ctx, cancel := context.WithTimeout(r.Context(), requestTimeout)
	defer cancel()
	select {
	case s.commands <- command:
		respond(w, <-answers) // the coordinator replies before it does anything else
	case <-ctx.Done():
		respond(w, answer{Error: "the run did not take the command in time"})
	}
}

// Close shows a last sentence, waits a moment for an open page to fetch it, and stops serving.
func (s *Server) Close(ending string) {
	if s.end(ending) {
		select {
		case <-s.seen:
		case <-time.After(time.Second):
		}
	}
	ctx, cancel := context.WithTimeout(context.Background(), 200*time.Millisecond)
	defer cancel()
	if s.http.Shutdown(ctx) != nil {
		_ = s.http.Close()
	}
}
