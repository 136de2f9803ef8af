package e2e

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/yanggate/yanggate/internal/testenv"
)

// codeBlocks returns a page's fenced blocks in one language.
func codeBlocks(t *testing.T, page, language string) []string {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(testenv.Root(t), page))
	var blocks []string
	for _, match := range regexp.MustCompile("(?s)```"+language+"\n(.*?)```").FindAllStringSubmatch(string(text), -1) {
		blocks = append(blocks, match[1])
	}
	if len(blocks) == 0 {
		t.Fatalf("%s has no %s block: %v", page, language, err)
	}
	return blocks
}

// shell runs commands in dir, with the built binary as "gateway".
func shell(t *testing.T, dir, commands string) *process {
	testenv.Program(t, "curl")
	testenv.Program(t, "coap-client-openssl")
	return spawn(t, testenv.Program(t, "sh"), "-ec", `cd "$1"; PATH="$2:$PATH"; `+commands, "sh", dir, filepath.Dir(binary(t)))
}

func TestStateAndEventsPage(t *testing.T) {
	t.Parallel()
	const page = "docs/state-and-events.md"
	dir := t.TempDir()
	g := serve(t, "--demo", "--config", writeFile(t, dir, "gateway.yaml", codeBlocks(t, page, "yaml")[0]))
	here := strings.NewReplacer("http://127.0.0.1:8080", g.http, "coap://127.0.0.1:5683", g.coap, "curl -N", "exec curl -N", "-s 10", "-s 1")
	commands := codeBlocks(t, page, "sh")
	shell(t, dir, here.Replace(commands[0])).await(`"-1.5"`)
	shell(t, dir, here.Replace(commands[1])).await(`"alarm":"frost"`)
	shell(t, dir, here.Replace(commands[2])+"wait").await("241 031 352")
	g.expect(200, "South bench", "GET", demoNode, "")
}

func TestSecurityPage(t *testing.T) {
	t.Parallel()
	const page = "docs/security.md"
	testenv.Program(t, "openssl")
	dir, commands := t.TempDir(), codeBlocks(t, page, "sh")
	if setUp := shell(t, dir, strings.Replace(commands[0], "gateway hash-password", "echo sesame | gateway hash-password --cost 4", 1)); setUp.wait() != 0 {
		t.Fatal(setUp)
	}
	g := serve(t, "--demo", "--config", writeFile(t, dir, "gateway.yaml", codeBlocks(t, page, "yaml")[0]))
	_, requests, _ := strings.Cut(commands[1], "\n") // the first line starts the gateway
	here := strings.NewReplacer("https://localhost:8443", g.http, "coaps://127.0.0.1", g.coap, "-u admin", "-u admin:sesame")
	clients := shell(t, dir, here.Replace(requests))
	clients.await("greenhouse-1")
	clients.await("core.c.ds")
}
