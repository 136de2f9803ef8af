// Package e2e tests the built binary with the clients that users have.
package e2e

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"
)

// patience bounds each wait. Only a failing test waits that long.
const patience = time.Minute

var (
	buildFolder string
	buildOnce   = sync.OnceValues(build)
)

func TestMain(m *testing.M) {
	m.Run()
	os.RemoveAll(buildFolder)
}

func build() (_ string, err error) {
	if buildFolder, err = os.MkdirTemp("", "gateway-e2e-"); err != nil {
		return "", err
	}
	// Looking at the sources tells go test that its cached result depends on them.
	_ = filepath.WalkDir("../..", func(path string, entry fs.DirEntry, err error) error {
		if err == nil && entry.IsDir() && entry.Name() == ".git" {
			return fs.SkipDir
		}
		_, _ = os.Stat(path)
		return nil
	})
	path := filepath.Join(buildFolder, "gateway")
	if out, err := exec.Command("go", "build", "-buildvcs=false", "-o", path, "../../cmd/gateway").CombinedOutput(); err != nil {
		return "", fmt.Errorf("%w\n%s", err, out)
	}
	return path, nil
}

// binary returns the path of the gateway, which is built once.
func binary(t *testing.T) string {
	t.Helper()
	path, err := buildOnce()
	if err != nil {
		t.Fatal(err)
	}
	return path
}

// output collects what a process writes.
type output struct {
	mu    sync.Mutex
	bytes bytes.Buffer
}

func (o *output) Write(p []byte) (int, error) {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.bytes.Write(p)
}

func (o *output) String() string {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.bytes.String()
}

// process is a program that runs until it ends, or its test does.
type process struct {
	t              *testing.T
	cmd            *exec.Cmd
	stdout, stderr output
	exited         chan struct{}
}

// spawn runs a program without the proxies and GATEWAY_* variables of the machine.
func spawn(t *testing.T, program string, args ...string) *process {
	t.Helper()
	p := &process{t: t, cmd: exec.Command(program, args...), exited: make(chan struct{})}
	for _, variable := range os.Environ() {
		name, _, _ := strings.Cut(strings.ToUpper(variable), "=")
		if !strings.HasPrefix(name, "GATEWAY_") && !strings.HasSuffix(name, "_PROXY") {
			p.cmd.Env = append(p.cmd.Env, variable)
		}
	}
	p.cmd.Stdout, p.cmd.Stderr, p.cmd.WaitDelay = &p.stdout, &p.stderr, time.Second
	if err := p.cmd.Start(); err != nil {
		t.Fatal(err)
	}
	go func() {
		_ = p.cmd.Wait() // the status is in ProcessState
		close(p.exited)
	}()
	t.Cleanup(func() {
		p.signal(os.Kill)
		<-p.exited
	})
	return p
}

func (p *process) signal(signal os.Signal) {
	if err := p.cmd.Process.Signal(signal); err != nil && !errors.Is(err, os.ErrProcessDone) {
		p.t.Error(err)
	}
}

func (p *process) String() string {
	return fmt.Sprintf("%s\nstdout: %q\nstderr: %s", p.cmd, &p.stdout, &p.stderr)
}

// wait returns the exit status.
func (p *process) wait() int {
	p.t.Helper()
	select {
	case <-p.exited:
	case <-time.After(patience):
		p.t.Fatalf("still running: %s", p)
	}
	return p.cmd.ProcessState.ExitCode()
}

// await waits until stdout or stderr holds text.
func (p *process) await(text string) {
	p.t.Helper()
	has := func() bool {
		return strings.Contains(p.stdout.String(), text) || strings.Contains(p.stderr.String(), text)
	}
	for timeout := time.After(patience); !has(); {
		select {
		case <-time.After(5 * time.Millisecond):
			continue
		case <-p.exited:
		case <-timeout:
		}
		if !has() {
			p.t.Fatalf("no %q from %s", text, p)
		}
	}
}

// gateway is a running "gateway serve", with the URLs of its listeners.
type gateway struct {
	*process
	http, coap, coapTCP string // such as "coap://127.0.0.1:40123"; empty if off
}

// serve starts a gateway on free loopback ports, unless args name others.
func serve(t *testing.T, args ...string) *gateway {
	t.Helper()
	g := &gateway{process: spawn(t, binary(t), append([]string{"serve", "--http", "127.0.0.1:0", "--coap", "127.0.0.1:0"}, args...)...)}
	g.await("CONF  ")
	find := func(scheme string) string {
		return regexp.MustCompile(scheme + `://[^/]+`).FindString(g.stdout.String())
	}
	g.http, g.coap, g.coapTCP = find("https?"), find("coaps?"), find(`coaps?\+tcp`)
	return g
}

// stop ends the gateway as a service manager does, and returns its exit status.
func (g *gateway) stop() int {
	g.signal(syscall.SIGTERM)
	return g.wait()
}

// writeFile writes a file into dir, and returns its path.
func writeFile(t *testing.T, dir, name, content string) string {
	t.Helper()
	path := filepath.Join(dir, name)
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}
