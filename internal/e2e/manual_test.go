package e2e

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/yanggate/yanggate/internal/testenv"
)

// run runs a page's commands against g, and returns their output.
func (g *gateway) run(commands string) string {
	g.t.Helper()
	here := strings.NewReplacer(
		"go run ./cmd/gateway", "gateway", "http://127.0.0.1:8080", g.http, "coap://127.0.0.1:5683", g.coap, "coap://127.0.0.1", g.coap,
		"curl ", "curl -sS --fail-with-body ")
	p := shell(g.t, g.t.TempDir(), here.Replace(commands))
	if p.wait() != 0 || p.stderr.String() != "" {
		g.t.Fatalf("%s\n%s", commands, p)
	}
	return p.stdout.String()
}

func TestReadme(t *testing.T) {
	t.Parallel()
	blocks := codeBlocks(t, "README.md", "sh")
	if len(blocks) != 4 || blocks[2] != "go test ./...\n" {
		t.Fatalf("the README has other commands than this test runs: %q", blocks)
	}
	g := serve(t, strings.Fields(strings.TrimPrefix(blocks[0], "go run ./cmd/gateway serve"))...)
	if out := g.run(blocks[1]); !strings.Contains(out, `"sensor-node:channel": 11`) {
		t.Errorf("the client prints %q, not the channel that curl set", out)
	}
	const channel = "/restconf/data/sensor-node:node/radio/channel"
	g.expect(200, `{"sensor-node:channel":11}`, "GET", channel, "")
	g.expect(200, "\xa1\x19\xea\x71\x0b", "GET", channel, "", "-H", "Accept: application/yang-data+cbor; id=sid")
	g.await("Console   " + g.http + "/")
	g.expect(200, "<html", "GET", "/", "")

	install, own, _ := strings.Cut(blocks[3], "\n")
	home := t.TempDir()
	cmd := exec.Command("go", strings.Fields(install)[1:]...)
	cmd.Dir, cmd.Env = testenv.Root(t), append(os.Environ(), "GOBIN="+home)
	if out, err := cmd.CombinedOutput(); err != nil {
		t.Fatalf("%s: %v\n%s", install, err, out)
	}
	if err := os.CopyFS(filepath.Join(home, "models"), os.DirFS(ledgerModel)); err != nil {
		t.Fatal(err)
	}
	shell(t, home, "exec ./"+strings.TrimSpace(own)+" --http 127.0.0.1:0 --coap 127.0.0.1:0").await("CORECONF")
}

func TestRESTCONFPage(t *testing.T) {
	t.Parallel()
	var commands string
	for _, block := range codeBlocks(t, "docs/restconf.md", "sh") {
		if !strings.Contains(block, "ansible") { // which has its own test
			commands += block
		}
	}
	// The last command follows a stream.
	commands, stream, _ := strings.Cut(commands, "curl -N")
	g := serve(t, "--demo")
	g.run(commands)
	g.expect(200, `"tx-power":4`, "GET", demoNode, "")
	shell(t, t.TempDir(), "GW="+g.http+"; exec curl -N"+stream).await("watchdog")
}

func TestCORECONFPage(t *testing.T) {
	t.Parallel()
	if out := serve(t, "--demo").run(codeBlocks(t, "docs/coreconf.md", "sh")[0]); !strings.Contains(out, `channel":20`) {
		t.Errorf("the FETCH prints %q", out)
	}
}

func TestClientPage(t *testing.T) {
	t.Parallel()
	commands, watch, _ := strings.Cut(codeBlocks(t, "docs/client.md", "sh")[0], "gateway client watch")
	g := serve(t, "--demo")
	if out := g.run(commands); !strings.Contains(out, "boot-count") {
		t.Errorf("the commands print %q", out)
	}
	shell(t, t.TempDir(), "exec gateway client watch"+strings.Replace(watch, "coap://127.0.0.1", g.coap, 1)).await("uptime")
}

func TestDevicesPage(t *testing.T) {
	t.Parallel()
	const page = "docs/devices.md"
	dir, device := t.TempDir(), serve(t, "--demo")
	if err := os.CopyFS(filepath.Join(dir, "models", "probe"), os.DirFS("../../configs/demo")); err != nil {
		t.Fatal(err)
	}
	config := regexp.MustCompile(`coap://\S+`).ReplaceAllString(codeBlocks(t, page, "yaml")[0], device.coap)
	g := serve(t, "--config", writeFile(t, dir, "gateway.yaml", config))
	if out := g.run(codeBlocks(t, page, "sh")[0]); !strings.Contains(out, "greenhouse-1") {
		t.Errorf("the commands print %q", out)
	}
}

func TestLinksLeadSomewhere(t *testing.T) {
	root := testenv.Root(t)
	pages, _ := filepath.Glob(filepath.Join(root, "docs", "*.md"))
	readme, _ := os.ReadFile(filepath.Join(root, "README.md"))
	for _, page := range pages {
		if !strings.Contains(string(readme), "(docs/"+filepath.Base(page)+")") {
			t.Errorf("the README does not list %s", filepath.Base(page))
		}
	}
	for _, page := range append(pages, filepath.Join(root, "README.md"), filepath.Join(root, "CONTRIBUTING.md")) {
		text, _ := os.ReadFile(page)
		for _, link := range regexp.MustCompile(`\]\(([^):#]+)[)#]`).FindAllStringSubmatch(string(text), -1) {
			if _, err := os.Stat(filepath.Join(filepath.Dir(page), link[1])); err != nil {
				t.Errorf("%s links to %s, which does not exist", filepath.Base(page), link[1])
			}
		}
	}
}
