package datastore_test

import (
	"os"
	"regexp"
	"testing"

	"github.com/yanggate/yanggate/datastore"
	"github.com/yanggate/yanggate/tree"
)

func TestRulesInTheManualConfineADevice(t *testing.T) {
	f := openFarm(t, datastore.Options{AccessControl: true}, `{}`)
	page, err := os.ReadFile("../docs/access-control.md")
	f.ok(err)
	f.ok(f.commit(f.edit(datastore.Merge, "/", string(regexp.MustCompile("(?s)```json\n(.*?)```").FindSubmatch(page)[1]))))
	f.ok(f.as("operator").put("pump[id='pump-2']/speed", "2"))
	f.ok(f.as("pump-1").put("pump[id='pump-1']/speed", "3"))
	f.refused(f.as("pump-1").put("pump[id='pump-2']/speed", "3"), tree.AccessDenied)
	f.as("pump-1").expect("pump", `[{"id":"pump-1","speed":3}]`)
}
