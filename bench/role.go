package main

import (
	"bytes"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"os/exec"
	"slices"
	"syscall"
	"time"

	"github.com/go-chi/chi/v5"
	"github.com/plgd-dev/go-coap/v3/message/codes"
	"github.com/plgd-dev/go-coap/v3/mux"
	coapnet "github.com/plgd-dev/go-coap/v3/net"
	coapoptions "github.com/plgd-dev/go-coap/v3/options"
	"github.com/plgd-dev/go-coap/v3/udp"
)

// roleVariable makes this program play a reference server or the stopwatch, so
// that each has a process of its own, as the gateway has.
const roleVariable = "YANGGATE_BENCH_ROLE"

const anyPort = "127.0.0.1:0"

func (s *suite) role(name string, args ...string) *exec.Cmd {
	cmd := s.command("/proc/self/exe", args...)
	cmd.Env = append(os.Environ(), roleVariable+"="+name)
	return cmd
}

// playRole returns only if this process has no role.
func playRole() {
	name := os.Getenv(roleVariable)
	if name == "" {
		return
	}
	input, err := io.ReadAll(os.Stdin)
	if err == nil {
		err = map[string]func([]byte) error{
			"chi": serveChi, "go-coap": serveGoCoAP, "udp": serveUDP, "stopwatch": stopwatch,
		}[name](input)
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
	os.Exit(0)
}

func serveChi(reply []byte) error {
	router := chi.NewRouter()
	router.Get("/restconf/data/*", func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", jsonType)
		_, _ = w.Write(reply) // the client checks what it gets
	})
	router.Put("/restconf/data/*", func(w http.ResponseWriter, r *http.Request) {
		_, _ = io.Copy(io.Discard, r.Body)
		w.WriteHeader(http.StatusNoContent)
	})
	listener, err := net.Listen("tcp", anyPort)
	if err != nil {
		return err
	}
	fmt.Printf("http://%s/\n", listener.Addr())
	return http.Serve(listener, router)
}

func serveGoCoAP(reply []byte) error {
	listener, err := coapnet.NewListenUDP("udp", anyPort)
	if err != nil {
		return err
	}
	fmt.Printf("coap://%s/\n", listener.LocalAddr())
	return udp.NewServer(coapoptions.WithMux(mux.HandlerFunc(func(w mux.ResponseWriter, _ *mux.Message) {
		_ = w.SetResponse(codes.Content, instancesFormat, bytes.NewReader(reply)) // the client checks what it gets
	}))).Serve(listener)
}

// serveUDP is the least that can pass for a CoAP server.
func serveUDP(payload []byte) error {
	socket, err := net.ListenUDP("udp", &net.UDPAddr{IP: net.IPv4(127, 0, 0, 1)})
	if err != nil {
		return err
	}
	fmt.Printf("coap://%s/\n", socket.LocalAddr())
	reply := slices.Concat([]byte{coapACK, byte(codes.Content), 0, 0, 0, 0, 0, 0, 0xC1, instancesFormat, 0xFF}, payload)
	for request := make([]byte, 2048); ; {
		_, from, err := socket.ReadFromUDPAddrPort(request)
		if err != nil {
			return err
		}
		copy(reply[2:coapHeader], request[2:])
		if _, err := socket.WriteToUDPAddrPort(reply, from); err != nil {
			return err
		}
	}
}

// stopwatch runs a command with its output in a file, and prints what that cost.
// Linux counts a parent's peak memory as its child's, so the parent must be small.
func stopwatch([]byte) error {
	output, err := os.Create(os.Args[1])
	if err != nil {
		return err
	}
	defer output.Close()
	cmd := exec.Command(os.Args[2], os.Args[3:]...)
	cmd.Stdout, cmd.Stderr, cmd.SysProcAttr = output, os.Stderr, &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
	start := time.Now()
	if err := cmd.Run(); err != nil {
		return err
	}
	used := cmd.ProcessState
	fmt.Println(time.Since(start).Seconds(), (used.UserTime() + used.SystemTime()).Seconds(), used.SysUsage().(*syscall.Rusage).Maxrss*1024)
	return nil
}
