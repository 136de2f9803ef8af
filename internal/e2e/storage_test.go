package e2e

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func (p *process) expectFailure(cause string) {
	p.t.Helper()
	if p.wait() != 1 || !strings.Contains(p.stderr.String(), cause) {
		p.t.Errorf("want status 1 and %q from %s", cause, p)
	}
}

// The steps of "Upgrading the model" in docs/storage.md.
func TestModelUpgradeThroughExport(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	oldStore, exported := filepath.Join(dir, "old"), filepath.Join(dir, "config.json")
	start := func(model string) *process {
		return spawn(t, binary(t), "serve", "--http", "127.0.0.1:0", "--coap", "off", "--yang", model, "--data-dir", oldStore)
	}
	seed := writeFile(t, dir, "seed.json", `{"ledger:ledger":{"pair":[{"id":1,"left":1}]}}`)
	g := serve(t, "--yang", ledgerModel, "--data-dir", oldStore, "--data", seed)
	g.merge(ledger{Pairs: []pair{{ID: 1, Left: 1, Right: 2}}}, "")
	_, etag := g.ledger()
	start(ledgerModel).expectFailure("in use by another gateway")
	g.stop()

	g = serve(t, "--yang", ledgerModel, "--data-dir", oldStore, "--data", seed)
	if content, again := g.ledger(); content.pair(1).Right != 2 || again != etag {
		t.Errorf("after a restart: %+v with the tag %s, want the last write with %s", content, again, etag)
	}
	g.stop()

	source, _ := os.ReadFile(ledgerModel + "/ledger.yang")
	stricter := writeFile(t, t.TempDir(), "ledger.yang", strings.Replace(string(source), "leaf right { ", `leaf right { must ". = ../left"; `, 1))
	before, _ := os.ReadFile(filepath.Join(oldStore, "config.db"))
	start(stricter).expectFailure("/ledger:ledger/pair[id='1']/right")
	if after, _ := os.ReadFile(filepath.Join(oldStore, "config.db")); len(after) == 0 || !bytes.Equal(before, after) {
		t.Error("the refused store has changed")
	}

	if export := spawn(t, binary(t), "export", "--data-dir", oldStore, "-o", exported); export.wait() != 0 {
		t.Fatal(export)
	}
	text, _ := os.ReadFile(exported)
	writeFile(t, dir, "config.json", strings.Replace(string(text), `"left": 1`, `"left": 2`, 1))
	g = serve(t, "--yang", stricter, "--data-dir", filepath.Join(dir, "new"), "--data", exported)
	if content, _ := g.ledger(); content.pair(1) != (pair{ID: 1, Left: 2, Right: 2}) {
		t.Errorf("after the upgrade: %+v", content)
	}
}
