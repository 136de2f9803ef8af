package coapnet_test

import (
	"bytes"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"testing"

	"github.com/plgd-dev/go-coap/v3/message/codes"

	"github.com/yanggate/yanggate/internal/coapnet"
	"github.com/yanggate/yanggate/internal/testenv"
)

// libcoap is one way to run libcoap's client against a server of its own.
type libcoap struct {
	*testing.T
	app     *app
	server  *coapnet.Server
	program string
	flags   []string
	base    string
}

func writeFile(t *testing.T, data []byte) string {
	path := filepath.Join(t.TempDir(), "file")
	if err := os.WriteFile(path, data, 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func eachLibcoap(t *testing.T, test func(libcoap)) {
	ca := newAuthority(t)
	own := ca.root.Issue(t, deviceName)
	key := []string{"-u", deviceName, "-k", deviceKey}
	certificate := []string{"-c", own.File, "-j", own.KeyFile, "-C", ca.root.File}
	for _, way := range []struct {
		name, build string
		transport   coapnet.Transport
		flags       []string
	}{
		{"udp", "notls", coapnet.UDP, nil},
		{"udp-non", "notls", coapnet.UDP, []string{"-N"}},
		{"tcp", "notls", coapnet.TCP, nil},
		{"dtls-key", "openssl", coapnet.DTLS, key},
		{"dtls-key", "gnutls", coapnet.DTLS, key},
		{"dtls-certificate", "openssl", coapnet.DTLS, certificate},
		{"dtls-certificate", "gnutls", coapnet.DTLS, certificate},
		{"tls", "openssl", coapnet.TLS, certificate},
		{"tls", "gnutls", coapnet.TLS, certificate},
	} {
		t.Run(way.name+"/"+way.build, func(t *testing.T) {
			l := libcoap{T: t, app: newApp(nil), program: testenv.Program(t, "coap-client-"+way.build), flags: way.flags}
			l.server = coapnet.NewServer(l.app, coapnet.Options{})
			l.base = fmt.Sprintf("%s://%s/", way.transport, listen(t, l.server, way.transport, anyPort, ca.credentials()))
			test(l)
		})
	}
}

// command returns the client's command, and a function that reads what it has received.
func (l libcoap) command(path string, flags ...string) (*exec.Cmd, func() []byte) {
	out := writeFile(l.T, nil)
	cmd := exec.CommandContext(deadline(l), l.program, slices.Concat(l.flags, flags, []string{"-B", "20", "-o", out, l.base + path})...)
	return cmd, func() []byte { return must(os.ReadFile(out)) }
}

func (l libcoap) check(want []byte, path string, flags ...string) {
	l.Helper()
	cmd, received := l.command(path, flags...)
	before := l.app.runs.Load()
	log, err := cmd.CombinedOutput()
	if got, runs := received(), l.app.runs.Load()-before; err != nil || !bytes.Equal(got, want) || runs != 1 {
		l.Errorf("%v: %v; %d runs; got %d bytes, want %d\n%.1000s", cmd.Args, err, runs, len(got), len(want), log)
	}
}

func TestLibcoapTransfers(t *testing.T) {
	t.Parallel()
	eachLibcoap(t, func(l libcoap) {
		state, body := letters(1, 3000), letters(2, 2500)
		l.app.set(state)
		file := writeFile(l.T, body)
		for _, size := range []int{16, 64, 1024} {
			block := strconv.Itoa(size)
			l.check(state, "state", "-b", block)
			l.check(state, "state", "-b", block, "-m", "fetch", "-t", "60", "-e", "question")
			l.check(body, "echo", "-b", block, "-m", "ipatch", "-t", "60", "-f", file)
		}
		large := letters(3, 200_000)
		l.check(large, "echo", "-m", "post", "-f", writeFile(l.T, large))
		if l.flags != nil && l.flags[0] != "-N" {
			l.check([]byte(deviceName), "user")
		}
	})
}

func (l libcoap) observe(flags []string) {
	want := letters(0, 1500)
	l.app.set(want)
	cmd, received := l.command("state", append(flags, "-s", "20")...)
	if err := cmd.Start(); err != nil {
		l.Fatal(err)
	}
	for n, size := range []int{10, 2500, 1100, 0} {
		eventually(l, fmt.Sprintf("%v has notification %d", cmd.Args, n), func() bool { return bytes.Equal(received(), want) })
		state := letters(uint64(n+1), size)
		want = slices.Concat(want, state)
		l.app.set(state)
	}
	_ = cmd.Process.Kill()
	_ = cmd.Wait() // reports the kill
}

func TestLibcoapObserves(t *testing.T) {
	t.Parallel()
	eachLibcoap(t, func(l libcoap) {
		for _, flags := range [][]string{{"-b", "16"}, {"-b", "64", "-m", "fetch", "-t", "60", "-e", "question"}, {"-b", "1024"}} {
			l.observe(flags)
		}
	})
}

func TestLibcoapAnswersEcho(t *testing.T) {
	l := libcoap{T: t, app: newApp(nil), program: testenv.Program(t, "coap-client-notls")}
	_, address := serveLimited(t, l.app, coapnet.Options{})
	l.base = "coap://" + address + "/"
	for _, size := range []int{10, 3000} {
		body := letters(1, size)
		l.check(body, "echo", "-m", "post", "-f", writeFile(t, body))
	}
	for _, flags := range [][]string{{"-N"}, {"-b", "16"}, {"-m", "fetch", "-t", "60", "-e", "question"}} {
		want := letters(2, 3000)
		l.app.set(want)
		cmd, received := l.command("state", flags...)
		if log, err := cmd.CombinedOutput(); err != nil || !bytes.Equal(received(), want) {
			t.Errorf("%v: %v; got %d bytes\n%.1000s", flags, err, len(received()), log)
		}
		l.observe(flags)
	}
}

// freePorts returns a port that, like the one after it, was free for UDP and TCP.
func freePorts() int {
	for {
		probe := must(net.Listen("tcp", anyPort))
		port := probe.Addr().(*net.TCPAddr).Port
		probe.Close()
		if isFree(port) && isFree(port+1) {
			return port
		}
	}
}

func isFree(port int) bool {
	address := fmt.Sprint("127.0.0.1:", port)
	listener, err := net.Listen("tcp", address)
	if err != nil {
		return false
	}
	defer listener.Close()
	socket, err := net.ListenPacket("udp", address)
	return err == nil && socket.Close() == nil
}

func TestClientAgainstLibcoapServer(t *testing.T) {
	t.Parallel()
	port := freePorts()
	cmd := exec.Command(testenv.Program(t, "coap-server-openssl"), "-A", "127.0.0.1", "-p", strconv.Itoa(port), "-k", deviceKey)
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		_ = cmd.Process.Kill()
		_ = cmd.Wait() // reports the kill
	})
	for transport, port := range map[coapnet.Transport]int{coapnet.UDP: port, coapnet.TCP: port, coapnet.DTLS: port + 1} {
		for _, block := range []int{0, 16, 64} {
			client := newClient(t, transport, fmt.Sprint("127.0.0.1:", port), newAuthority(t).admit(transport, coapnet.ClientOptions{BlockSize: block}))
			eventually(t, "the server listens", func() bool { return client.Ping(deadline(t)) == nil })
			put := func(body []byte) {
				if res, err := client.Do(deadline(t), request(codes.PUT, "example_data", body)); err != nil || !res.Success() {
					t.Fatalf("%s, blocks of %d: PUT = %v, %v", transport, block, res.Code, err)
				}
			}
			first, second := letters(uint64(block), 3000), letters(99, 2500)
			put(first)
			notifications, _ := observe(deadline(t), client, request(codes.GET, "example_data", nil))
			before := receive(t, notifications)
			put(second)
			if after := receive(t, notifications); !bytes.Equal(before.Payload, first) || !bytes.Equal(after.Payload, second) {
				t.Errorf("%s, blocks of %d: got %d and %d bytes", transport, block, len(before.Payload), len(after.Payload))
			}
			client.Close()
		}
	}
}
