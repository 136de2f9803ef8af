//go:build unix

// Package etcdtest runs real etcd processes on loopback for tests.
package etcdtest

import (
	"context"
	"fmt"
	"net"
	"net/http"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/yanggate/yanggate/internal/testenv"
)

// Member is one etcd process.
type Member struct {
	URL       string // for clients
	SecureURL string // for clients too, if the arguments have --cert-file

	tb      testing.TB
	args    []string
	process *exec.Cmd
}

// Start runs a cluster until the test ends, and returns once it has a leader.
func Start(tb testing.TB, size int, extraArgs ...string) []*Member {
	tb.Helper()
	program, dir := testenv.Program(tb, "etcd"), tb.TempDir()
	urls := freeURLs(tb, 3*size)
	var peers []string
	for i := range size {
		peers = append(peers, fmt.Sprintf("m%d=%s", i, urls[size+i]))
	}
	members := make([]*Member, size)
	for i := range members {
		name := fmt.Sprint("m", i)
		listen, secure := urls[i], ""
		if slices.Contains(extraArgs, "--cert-file") {
			secure = strings.Replace(urls[2*size+i], "http", "https", 1)
			listen += "," + secure
		}
		members[i] = &Member{URL: urls[i], SecureURL: secure, tb: tb, args: append([]string{
			program, "--name", name, "--data-dir", filepath.Join(dir, name),
			"--listen-client-urls", listen, "--advertise-client-urls", urls[i],
			"--listen-peer-urls", urls[size+i], "--initial-advertise-peer-urls", urls[size+i],
			"--initial-cluster", strings.Join(peers, ","), "--heartbeat-interval", "50", "--election-timeout", "500",
		}, extraArgs...)}
		members[i].Start()
		tb.Cleanup(members[i].Kill)
	}
	for _, member := range members {
		member.AwaitHealth()
	}
	return members
}

// URLs returns the members' client URLs.
func URLs(members []*Member) []string {
	urls := make([]string, len(members))
	for i, member := range members {
		urls[i] = member.URL
	}
	return urls
}

func freeURLs(tb testing.TB, count int) []string {
	urls := make([]string, count)
	for i := range urls {
		listener, err := net.Listen("tcp", "127.0.0.1:0")
		if err != nil {
			tb.Fatal(err)
		}
		defer listener.Close() // all stay open, so that the ports differ
		urls[i] = "http://" + listener.Addr().String()
	}
	return urls
}

// Start runs a member that was killed, with the data that it had.
func (m *Member) Start() {
	m.process = exec.Command(m.args[0], m.args[1:]...)
	if err := m.process.Start(); err != nil {
		m.tb.Fatal(err)
	}
}

// Kill ends the process without warning.
func (m *Member) Kill() {
	if m.process != nil {
		_ = m.process.Process.Kill()
		_ = m.process.Wait()
		m.process = nil
	}
}

// CutOff stops the process, so that peers and clients get no answer on
// connections that stay open, until rejoin is called.
func (m *Member) CutOff() (rejoin func()) {
	signal := func(s syscall.Signal) {
		if err := m.process.Process.Signal(s); err != nil {
			m.tb.Error(err)
		}
	}
	signal(syscall.SIGSTOP)
	return func() { signal(syscall.SIGCONT) }
}

// AwaitHealth returns once the member is part of a quorum.
func (m *Member) AwaitHealth() {
	m.tb.Helper()
	ctx, cancel := context.WithTimeout(m.tb.Context(), time.Minute)
	defer cancel()
	for ; ctx.Err() == nil; time.Sleep(50 * time.Millisecond) {
		request, _ := http.NewRequestWithContext(ctx, http.MethodGet, m.URL+"/health", nil)
		if reply, err := http.DefaultClient.Do(request); err == nil {
			if reply.Body.Close(); reply.StatusCode == http.StatusOK {
				return
			}
		}
	}
	m.tb.Fatalf("etcd at %s does not become healthy", m.URL)
}
