package main

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"
)

// server is a running gateway or reference.
type server struct {
	cmd        *exec.Cmd
	log        *os.File
	http, coap string // addresses
	startup    time.Duration
}

// startGateway runs it as users do, with its audit log going to a file.
func (s *suite) startGateway(m *model, size int, more ...string) (*server, error) {
	data, err := m.file(size)
	if err != nil {
		return nil, err
	}
	args := slices.Concat([]string{"serve", "--http", anyPort, "--coap", anyPort, "--pprof", "--data", data}, m.flags(), more)
	return s.start(s.command(s.gateway, args...), 2)
}

func (s *suite) startReference(role string, reply []byte) (*server, error) {
	cmd := s.role(role)
	cmd.Stdin = bytes.NewReader(reply)
	return s.start(cmd, 1)
}

// start waits until cmd has printed so many URLs, each at the end of a line.
func (s *suite) start(cmd *exec.Cmd, urls int) (*server, error) {
	log, err := os.CreateTemp(s.dir, "log")
	if err != nil {
		return nil, err
	}
	cmd.Stderr = log
	stdout, err := cmd.StdoutPipe()
	began := time.Now()
	if err == nil {
		err = cmd.Start()
	}
	if err != nil {
		log.Close()
		return nil, err
	}
	p := &server{cmd: cmd, log: log}
	for lines := bufio.NewScanner(stdout); urls > 0 && lines.Scan(); {
		switch u, err := url.Parse(lines.Text()[strings.LastIndex(lines.Text(), " ")+1:]); {
		case err == nil && u.Scheme == "http" && p.http == "":
			p.http, urls = u.Host, urls-1
		case err == nil && u.Scheme == "coap" && p.coap == "":
			p.coap, urls = u.Host, urls-1
		}
	}
	if p.startup = time.Since(began); urls > 0 {
		said, _ := os.ReadFile(log.Name()) // only to explain
		p.stop()
		return nil, fmt.Errorf("%s did not start:\n%s", cmd, said)
	}
	return p, nil
}

func (p *server) stop() {
	_ = p.cmd.Process.Kill() // fails only if it has ended
	_ = p.cmd.Wait()
	p.log.Close()
	_ = os.Remove(p.log.Name())
}

// cpu returns the seconds that all its threads have run.
func (p *server) cpu() (total float64) {
	threads, _ := filepath.Glob(fmt.Sprintf("/proc/%d/task/*/schedstat", p.cmd.Process.Pid)) // the pattern is sound
	for _, thread := range threads {
		total += leadingNumber(procField(thread, "")) / 1e9
	}
	return total
}

func (p *server) peakMemory() float64 {
	return 1024 * leadingNumber(procField(fmt.Sprintf("/proc/%d/status", p.cmd.Process.Pid), "VmHWM:"))
}

func leadingNumber(text string) float64 {
	word, _, _ := strings.Cut(text, " ")
	number, _ := strconv.ParseFloat(word, 64) // zero shows that it is unknown
	return number
}

func (p *server) page(path string) ([]byte, error) {
	res, err := http.Get("http://" + p.http + path)
	if err != nil {
		return nil, err
	}
	defer res.Body.Close()
	if res.StatusCode != http.StatusOK {
		return nil, fmt.Errorf("GET %s: %s", path, res.Status)
	}
	return io.ReadAll(res.Body)
}

func (p *server) metric(name string) (float64, error) {
	return p.numberAfter("\n"+name+" ", "/metrics")
}

func (p *server) numberAfter(label, path string) (float64, error) {
	page, err := p.page(path)
	if err != nil {
		return 0, err
	}
	_, rest, _ := strings.Cut(string(page), label)
	value, _, _ := strings.Cut(rest, "\n")
	return strconv.ParseFloat(value, 64)
}

// liveHeap is that of the whole process, model and all.
func (p *server) liveHeap() (float64, error) {
	return p.numberAfter("\n# HeapAlloc = ", "/debug/pprof/heap?gc=1&debug=1")
}

// saveProfile profiles the gateway under load, if that was asked for.
func (s *suite) saveProfile(name string, gateway *server, load side) error {
	if s.profile == "" {
		return nil
	}
	save := func(kind, page string) error {
		profile, err := gateway.page("/debug/pprof/" + page)
		if err != nil {
			return err
		}
		return os.WriteFile(filepath.Join(s.profile, name+"-"+kind+".prof"), profile, 0o600)
	}
	done := make(chan error, 1)
	go func() { done <- errors.Join(save("cpu", "profile?seconds=5"), save("allocs", "allocs?gc=1")) }()
	for len(done) == 0 {
		if _, err := load(); err != nil {
			return err
		}
	}
	return <-done
}
