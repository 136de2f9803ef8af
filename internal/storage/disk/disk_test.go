package disk

import (
	"bytes"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"go.etcd.io/bbolt"
	"go.uber.org/zap"

	"github.com/yanggate/yanggate/codec"
	"github.com/yanggate/yanggate/internal/storage/record"
	"github.com/yanggate/yanggate/internal/testmodel"
	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func vault(t *testing.T) *schema.Model { return testmodel.Load(t, "../testdata/vault.yang") }

func decode(model *schema.Model, json string) tree.Node {
	return must(codec.Decoder{Model: model}.Node([]byte(json), nil))
}

func save(t *testing.T, s *Storage, config tree.Node) error {
	base := must(s.Latest(t.Context(), s.stored))
	_, err := s.Save(t.Context(), base, config, tree.Diff(base.Config, config))
	return err
}

// filled returns a closed store that has had each configuration in turn.
func filled(t *testing.T, model *schema.Model, configs ...string) (dir string) {
	dir = filepath.Join(t.TempDir(), "data")
	s := must(Open(dir, model, zap.NewNop()))
	for _, config := range configs {
		if err := save(t, s, decode(model, config)); err != nil {
			t.Fatal(err)
		}
	}
	if err := s.Close(); err != nil {
		t.Fatal(err)
	}
	return dir
}

func expectStored(t *testing.T, dir string, model *schema.Model, want tree.Node) {
	t.Helper()
	s, err := Open(dir, model, zap.NewNop())
	if err != nil {
		t.Fatal(err)
	}
	defer s.Close()
	if changes := tree.Diff(want, s.stored.Config); len(changes) > 0 {
		t.Errorf("the store differs at %s", changes[0].Path)
	}
}

// The fixture is never written again: every later release must open it.
func TestFormat1Opens(t *testing.T) {
	model, dir := vault(t), t.TempDir()
	if err := os.CopyFS(dir, os.DirFS("testdata/format1")); err != nil {
		t.Fatal(err)
	}
	expectStored(t, dir, model, decode(model, string(must(os.ReadFile("testdata/format1/config.json")))))
}

func TestSecondGatewayIsRefused(t *testing.T) {
	model := vault(t)
	dir := filled(t, model)
	defer must(Open(dir, model, zap.NewNop())).Close()
	if _, err := Open(dir, model, zap.NewNop()); err == nil || !strings.Contains(err.Error(), "in use") {
		t.Errorf("error = %v, want the store to be in use", err)
	}
}

func TestRefusedStoreIsUntouchedAndExports(t *testing.T) {
	dir := filled(t, vault(t), `{"vault:vault":{"u16":300}}`)
	before := must(os.ReadFile(filepath.Join(dir, fileName)))
	narrower := testmodel.Parse(t, `module vault { namespace "urn:v"; prefix v; container vault { leaf u16 { type uint8; } } }`)
	if _, err := Open(dir, narrower, zap.NewNop()); err == nil || !strings.Contains(err.Error(), "/vault:vault/u16") {
		t.Errorf("error = %v, want one that names the leaf", err)
	}
	var exported bytes.Buffer
	if err := must(Read(dir)).WriteJSON(&exported); err != nil || !strings.Contains(exported.String(), `"u16": 300`) {
		t.Errorf("export = %s, %v", &exported, err)
	}
	if !bytes.Equal(before, must(os.ReadFile(filepath.Join(dir, fileName)))) {
		t.Error("the file has changed")
	}
}

func TestNewerFormatIsRefused(t *testing.T) {
	model := vault(t)
	dir := filled(t, model)
	db := must(bbolt.Open(filepath.Join(dir, fileName), 0o600, nil))
	err := db.Update(func(tx *bbolt.Tx) error { return tx.Bucket([]byte(metaBucket)).Put([]byte(formatKey), number(2)) })
	if err := errors.Join(err, db.Close()); err != nil {
		t.Fatal(err)
	}
	if _, err := Open(dir, model, zap.NewNop()); err == nil || !strings.Contains(err.Error(), "format 2") {
		t.Errorf("error = %v, want one that names the format", err)
	}
}

// Whatever happens to the file, it either gives the last write or is refused.
func TestDamageIsNeverSilent(t *testing.T) {
	model := vault(t)
	last := `{"vault:vault":{"u8":2,"text":"` + strings.Repeat("second ", 300) + `"}}`
	path := filepath.Join(filled(t, model, `{"vault:vault":{"u8":1}}`, last), fileName)
	sound := must(os.ReadFile(path))
	used := len(bytes.TrimRight(sound, "\x00"))
	variants := [][]byte{nil, []byte("not a store"), sound[:100], sound[:used/2]}
	random := rand.New(rand.NewPCG(3, 3))
	for len(variants) < 400 {
		// Pages keep their structure at the start, so half of the flips go there.
		at := random.IntN(used)
		if len(variants)%2 == 0 {
			at = at&^4095 + random.IntN(200)
		}
		variant := bytes.Clone(sound)
		variant[at] ^= 1 << random.IntN(8)
		variants = append(variants, variant)
	}
	refused := 0
	for i, variant := range variants {
		dir := t.TempDir()
		if err := os.WriteFile(filepath.Join(dir, fileName), variant, 0o600); err != nil {
			t.Fatal(err)
		}
		s, err := Open(dir, model, zap.NewNop())
		if err == nil {
			if !s.stored.Config.Equal(decode(model, last)) {
				t.Errorf("variant %d opens with other content", i)
			}
			s.Close()
			continue
		}
		if refused++; !errors.Is(err, record.ErrDamaged) && !strings.Contains(err.Error(), "storage format") {
			t.Errorf("variant %d: error = %v, want it called damaged", i, err)
		}
		if !bytes.Equal(variant, must(os.ReadFile(filepath.Join(dir, fileName)))) {
			t.Errorf("variant %d was written to", i)
		}
	}
	if refused < 20 {
		t.Errorf("only %d variants were refused; the damage misses the data", refused)
	}
}

func TestDamagedStoreExportsWhatItCan(t *testing.T) {
	dir := filled(t, vault(t), `{"vault:vault":{"u8":1,"text":"intact"}}`)
	path := filepath.Join(dir, fileName)
	if err := os.WriteFile(path, bytes.ReplaceAll(must(os.ReadFile(path)), []byte("intact"), []byte("broken")), 0o600); err != nil {
		t.Fatal(err)
	}
	document, err := Read(dir)
	if document == nil || !errors.Is(err, record.ErrDamaged) {
		t.Fatalf("Read = %v, %v; want a document and the damage", document, err)
	}
	var exported bytes.Buffer
	if err := document.WriteJSON(&exported); err != nil || !strings.Contains(exported.String(), `"u8": 1`) {
		t.Errorf("export = %s, %v", &exported, err)
	}
}

func TestSpaceIsReclaimed(t *testing.T) {
	model := vault(t)
	dir := filled(t, model)
	s := must(Open(dir, model, zap.NewNop()))
	s.slack = 64 << 10
	var config tree.Node
	for i := range 200 {
		config = decode(model, fmt.Sprintf(`{"vault:vault":{"text":"%d%s"}}`, i, strings.Repeat("x", 50_000)))
		if err := save(t, s, config); err != nil {
			t.Fatal(err)
		}
		if i > 195 {
			s.background.Wait()
		}
	}
	if err := s.Close(); err != nil || s.Size() > 2<<20 {
		t.Errorf("10 MB of writes leave %d bytes (%v)", s.Size(), err)
	}
	expectStored(t, dir, model, config)
}

func TestCommitWritesItsChangeOnly(t *testing.T) {
	model := vault(t)
	big := `{"vault:vault":{"text":"` + strings.Repeat("x", 2<<20) + `"}}`
	s := must(Open(filled(t, model, big), model, zap.NewNop()))
	defer s.Close()
	const commits = 100
	for i := range commits {
		if err := save(t, s, s.stored.Config.Merge(decode(model, fmt.Sprintf(`{"vault:vault":{"u8":%d}}`, i)))); err != nil {
			t.Fatal(err)
		}
	}
	stats := s.file.db.Stats()
	if each := stats.TxStats.GetPageAlloc() / commits; each > 64<<10 {
		t.Errorf("a commit of one leaf writes %d bytes", each)
	}
}

func TestWritesResumeAfterTheDiskFails(t *testing.T) {
	model := vault(t)
	dir := filled(t, model, `{"vault:vault":{"u8":1}}`)
	s := must(Open(dir, model, zap.NewNop()))
	s.file.db.MaxSize = 1 << 20 // a full disk
	if err := save(t, s, decode(model, `{"vault:vault":{"text":"`+strings.Repeat("x", 2<<20)+`"}}`)); err == nil {
		t.Fatal("a write that does not fit is acknowledged")
	}
	want := decode(model, `{"vault:vault":{"u8":2}}`)
	if err := errors.Join(s.Ready(t.Context()), save(t, s, want), s.Close()); err != nil {
		t.Fatal(err)
	}
	expectStored(t, dir, model, want)
}

func TestClosedStoreLeavesTheFolderToTheNextGateway(t *testing.T) {
	model, dir := vault(t), t.TempDir()
	closed := must(Open(dir, model, zap.NewNop()))
	if err := closed.Close(); err != nil {
		t.Fatal(err)
	}
	next, want := must(Open(dir, model, zap.NewNop())), decode(model, `{"vault:vault":{"u8":1}}`)
	if err := errors.Join(save(t, next, want), next.Close()); err != nil {
		t.Fatal(err)
	}
	for range 2 {
		if save(t, closed, decode(model, `{"vault:vault":{"u8":2}}`)) == nil {
			t.Error("a closed store takes a write")
		}
	}
	if !t.Failed() {
		expectStored(t, dir, model, want)
	}
}
