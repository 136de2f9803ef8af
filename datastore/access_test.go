package datastore_test

import (
	"strings"
	"testing"
	"time"

	"github.com/yanggate/yanggate/datastore"
	"github.com/yanggate/yanggate/tree"
)

const confinement = `{
	"groups": {"group": [{"name": "pumps", "user-name": ["a", "b"]}, {"name": "staff", "user-name": ["ann"]}]},
	"rule-list": [
		{"name": "pumps", "group": ["pumps"], "rule": [
			{"name": "own", "path": "/farm:farm/pump[id=$USER]", "action": "permit"},
			{"name": "others", "path": "/farm:farm/pump", "action": "deny"},
			{"name": "rpcs", "rpc-name": "*", "action": "deny"}]},
		{"name": "staff", "group": ["staff"], "rule": [
			{"name": "pumps", "path": "/farm:farm/pump", "action": "deny"},
			{"name": "frost", "notification-name": "frost", "action": "deny"},
			{"name": "budget", "path": "/farm:farm/budget", "access-operations": "update", "action": "permit"},
			{"name": "panels", "path": "/farm:farm/panels", "access-operations": "create", "action": "permit"}]}]}`

func openGuardedFarm(t *testing.T) farm {
	f := openFarm(t, datastore.Options{AccessControl: true, RecoveryUser: "root"},
		`{"name":"north","secret":"hush","budget":50,"volts":110,"pump":[{"id":"a","speed":2},{"id":"b","speed":40}]}`)
	f.ok(f.as("root").put("/ietf-netconf-acm:nacm", confinement))
	return f
}

func TestReadsShowOnlyWhatIsAllowed(t *testing.T) {
	f := openGuardedFarm(t)
	f.as("a").expect("", `{"name":"north","budget":50,"volts":110,"pump":[{"id":"a","speed":2}]}`)
	f.as("ann").expect("", `{"name":"north","budget":50,"volts":110}`)
	for _, hidden := range []string{"secret", "pump[id='b']", "pump[id='b']/speed", "/ietf-netconf-acm:nacm"} {
		f.as("a").expect(hidden, "")
	}
	f.as("ann").expect("pump", "")
	f.as("root").expect("secret", `"hush"`)
	f.as("root").expect("/ietf-netconf-acm:nacm/denied-data-writes", "0")
	_, err := f.Read(t.Context(), datastore.Caller{}, datastore.Query{})
	f.refused(err, tree.AccessDenied)

	page, err := f.Read(t.Context(), f.as("a").caller, datastore.Query{Path: f.path("pump"), Page: datastore.Page{Limit: 1}})
	if err != nil || page.Remaining != 0 || page.Next.Exists() {
		t.Errorf("a page tells of %d hidden entries (%v)", page.Remaining, err)
	}
}

func TestVersionRevealsNoHiddenChange(t *testing.T) {
	f := openGuardedFarm(t)
	version := func() datastore.Version {
		result, err := f.Read(t.Context(), f.as("a").caller, datastore.Query{})
		f.ok(err)
		return result.Version
	}
	before := version()
	f.ok(f.put("pump[id='b']/speed", "3"))
	if after := version(); after.Config.Digest() != before.Config.Digest() || !after.Modified.IsZero() {
		t.Error("the version shows a change to another device's entry")
	}
}

func TestWritesNeedRights(t *testing.T) {
	f := openGuardedFarm(t)
	a, ann := f.as("a"), f.as("ann")
	f.ok(a.put("pump[id='a']/speed", "3"))
	f.ok(a.report(datastore.Merge, "", `{"pump":[{"id":"a","flow":1}]}`))
	f.ok(ann.put("budget", "60"))
	f.ok(ann.put("panels", "2")) // the other case goes without a right to delete it
	f.ok(ann.put("name", `"north"`))
	for _, err := range []error{
		a.put("name", `"south"`),
		a.put("pump", `[{"id":"a"}]`),
		a.put("/ietf-netconf-acm:nacm/enable-nacm", "false"),
		a.report(datastore.Replace, "pump[id='b']/flow", "1"),
		a.report(datastore.Replace, "uptime", "1"),
		a.commit(a.edit(datastore.Remove, "/", "")),
		ann.commit(ann.edit(datastore.Delete, "budget", "")),
		f.as("stranger").put("budget", "70"),
	} {
		f.refused(err, tree.AccessDenied)
	}
}

// Each pair differs only in what the datastore holds where the user may not look.
func TestRefusalsRevealNothingHidden(t *testing.T) {
	f := openGuardedFarm(t)
	a := f.as("a")
	for _, pair := range [][2]datastore.Edit{
		{a.edit(datastore.Replace, "secret", `"hush"`), a.edit(datastore.Replace, "secret", `"guess"`)},
		{a.edit(datastore.Merge, "", `{"secret":"hush"}`), a.edit(datastore.Merge, "", `{"secret":"guess"}`)},
		{a.edit(datastore.Merge, "", `{"pump":[{"id":"b"}]}`), a.edit(datastore.Merge, "", `{"pump":[{"id":"z"}]}`)},
		{a.edit(datastore.Create, "pump[id='b']", `{"id":"b"}`), a.edit(datastore.Create, "pump[id='z']", `{"id":"z"}`)},
		{a.edit(datastore.Delete, "pump[id='b']", ""), a.edit(datastore.Delete, "pump[id='z']", "")},
		{a.edit(datastore.Remove, "pump[id='b']/speed", ""), a.edit(datastore.Remove, "pump[id='z']/speed", "")},
	} {
		right, wrong := a.commit(pair[0]), a.commit(pair[1])
		f.refused(right, tree.AccessDenied)
		if right != nil && wrong != nil && strings.ReplaceAll(right.Error(), "'b'", "'z'") != wrong.Error() {
			t.Errorf("a right guess gives %q and a wrong one %q", right, wrong)
		}
	}
	if err := f.as("ann").put("budget", "10"); err == nil || strings.Contains(err.Error(), "pump") || strings.Contains(err.Error(), "40") {
		t.Errorf("breaking a hidden constraint gives %v", err)
	}
}

func TestOperationsAndEventsNeedRights(t *testing.T) {
	f := openGuardedFarm(t)
	a := f.as("a")
	for path, want := range map[string]tree.Tag{
		"/farm:harvest": tree.AccessDenied, "pump[id='b']/prime": tree.AccessDenied,
		"pump[id='z']/prime": tree.AccessDenied, "pump[id='a']/prime": tree.OperationNotSupported,
	} {
		_, err := f.Call(t.Context(), a.caller, f.path(path), tree.Node{})
		f.refused(err, want)
	}
	f.refused(f.Notify(t.Context(), a.caller, f.path("pump[id='b']/stalled"), tree.Node{}), tree.AccessDenied)
	f.ok(f.Notify(t.Context(), a.caller, f.path("pump[id='a']/stalled"), tree.Node{}))
	f.ok(f.Notify(t.Context(), f.caller, f.path("/farm:frost"), f.node(f.path("/farm:frost"), `{"degrees":1}`)))
	for user, want := range map[string]string{"a": "stalled frost ", "b": "frost ", "ann": ""} {
		events, err := f.Subscribe(f.as(user).caller, time.Unix(1, 0), func() {})
		f.ok(err)
		got := ""
		for event, _ := events.Next(); event.Content.Exists(); event, _ = events.Next() {
			got += event.Content.Schema().Name + " "
		}
		if got != want {
			t.Errorf("%s receives %q, want %q", user, got, want)
		}
	}
}

func TestRuleWithAFaultyPathIsRefused(t *testing.T) {
	f := openGuardedFarm(t)
	for _, path := range []string{"/farm:farm/pumps", "farm:farm", "/farm:farm/pump[speed='1']", "/farm:farm/pump[id=a]", "/farm:farm/pump[id='a"} {
		f.refused(f.put("/ietf-netconf-acm:nacm/rule-list[name='pumps']/rule[name='others']/path", `"`+path+`"`), tree.InvalidValue)
	}
}
