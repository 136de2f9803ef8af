package restconf_test

import (
	"strings"
	"testing"

	"github.com/yanggate/yanggate/datastore"
	"github.com/yanggate/yanggate/internal/testenv"
	"github.com/yanggate/yanggate/internal/testmodel"
	"github.com/yanggate/yanggate/restconf"
)

// The exchanges of RFC 8040, Appendix B and RFC 8072, Appendix A, with their errata.
// The small modules that they only sketch are one here, testdata/rfc/examples.yang.

const (
	jukebox   = "/restconf/data/example-jukebox:jukebox"
	album     = jukebox + "/library/artist=Foo%20Fighters/album=Wasting%20Light"
	playlist  = jukebox + "/playlist=Foo-One"
	jukeboxNS = `xmlns="http://example.com/ns/example-jukebox"`
	songPath  = `/example-jukebox:jukebox/library/artist[name='Foo Fighters']/album[name='Wasting Light']/song`
	rope      = songPath + `[name='Rope']`
	bridge    = songPath + `[name='Bridge Burning']`

	// The RFC's playlist names Bridge Burning, so the library must have it too.
	fullJukebox = `{"example-jukebox:jukebox":{
		"library":{"artist":[{"name":"Foo Fighters","album":[{"name":"Wasting Light","genre":"example-jukebox:alternative","year":2011,"song":[
			{"name":"Bridge Burning","location":"/media/bridge_burning.mp3"},
			{"name":"Rope","location":"/media/foo/a7/rope.mp3","format":"MP3","length":259},
			{"name":"Wasting Light","location":"/media/foo/a7/wasting-light.mp3","format":"MP3","length":286}]}]}]},
		"playlist":[{"name":"Foo-One","description":"example playlist 1","song":[{"index":1,"id":"` + rope + `"},{"index":2,"id":"` + bridge + `"}]}],
		"player":{"gap":"0.5"}}}`
)

func serveExamples(t *testing.T, initial string) *site {
	s := serve(t, testmodel.Load(t, testenv.Shared(t, "yang/examples/rfc8040"), "testdata/rfc"), restconf.Options{})
	s.do("POST", "/restconf/data", initial).is(201).with("Location", s.server.URL+jukebox)
	return s
}

func TestRFC8040Retrieval(t *testing.T) { // B.1
	s := serveExamples(t, fullJukebox)
	s.get("/.well-known/host-meta", "Accept", "application/xrd+xml").with("Content-Type", "application/xrd+xml").
		has("<XRD xmlns='http://docs.oasis-open.org/ns/xri/xrd-1.0'>", "<Link rel='restconf' href='/restconf'/>")
	s.get("/restconf").json(`{"ietf-restconf:restconf":{"data":{},"operations":{},"yang-library-version":"2019-01-04"}}`)
	s.get("/restconf", "Accept", xmlType).has(`<restconf xmlns="urn:ietf:params:xml:ns:yang:ietf-restconf"><data/><operations/><yang-library-version>`)
	s.get("/restconf/data/ietf-yang-library:modules-state").has(`"module-set-id"`, `{"name":"example-jukebox","revision":"2016-08-15","schema":"`+
		s.server.URL+`/restconf/modules/example-jukebox@2016-08-15.yang","namespace":"http://example.com/ns/example-jukebox","conformance-type":"implement"}`)
	capabilities := s.get(monitoring+"/capabilities", "Accept", xmlType)
	for _, name := range []string{"defaults:1.0?basic-mode=explicit", "with-defaults:1.0", "depth:1.0", "fields:1.0", "filter:1.0", "replay:1.0", "yang-patch:1.0"} {
		capabilities.has("<capability>urn:ietf:params:restconf:capability:" + name + "</capability>")
	}
}

func TestRFC8040Edits(t *testing.T) { // B.2
	s := serveExamples(t, `{"example-jukebox:jukebox":{}}`)
	const artist, nick = jukebox + "/library/artist=Foo%20Fighters", jukebox + "/library/artist=Nick%20Cave%20and%20the%20Bad%20Seeds"
	s.do("POST", jukebox+"/library", `{"example-jukebox:artist":[{"name":"Foo Fighters"}]}`).is(201).with("Location", s.server.URL+artist).etag()
	s.do("POST", artist, `<album `+jukeboxNS+`><name>Wasting Light</name><year>2011</year></album>`, "Content-Type", xmlType).
		is(201).with("Location", s.server.URL+album).etag()

	s.do("PUT", album+"/genre", `{"example-jukebox:genre":"rock"}`).is(201)
	s.do("PATCH", album+"/genre", `{"example-jukebox:genre":"example-jukebox:alternative"}`, "If-Unmodified-Since", longAgo).is(412).etag()

	const data = `<data xmlns="urn:ietf:params:xml:ns:yang:ietf-restconf">`
	const library = `<jukebox ` + jukeboxNS + `><library>
		<artist><name>Foo Fighters</name><album><name>One by One</name><year>2012</year></album></artist>
		<artist><name>Nick Cave and the Bad Seeds</name><album><name>Tender Prey</name><year>1988</year></album></artist>
		</library></jukebox>`
	s.do("PATCH", "/restconf/data", data+`<system xmlns="urn:test:examples"><enable-jukebox-streaming>true</enable-jukebox-streaming></system>`+
		library+`</data>`, "Content-Type", xmlType).is(204)
	s.get("/restconf/data?content=config").has("Wasting Light", "One by One", "Tender Prey", `"enable-jukebox-streaming":true`)
	s.do("PUT", "/restconf/data", data+library+`</data>`, "Content-Type", xmlType).is(204)
	s.get("/restconf/data?content=config").has("One by One").lacks("Wasting Light").lacks("examples:system")
	s.do("PATCH", nick, `<artist `+jukeboxNS+`><name>Nick Cave and the Bad Seeds</name><album><name>The Good Son</name><year>1990</year></album></artist>`,
		"Content-Type", xmlType).is(204)
	s.get(nick + "/album").json(`{"example-jukebox:album":[{"name":"Tender Prey","year":1988},{"name":"The Good Son","year":1990}]}`)
}

func TestRFC8040ContentAndDefaults(t *testing.T) { // B.3.1 and B.3.9
	s := serveExamples(t, fullJukebox)
	const config = `{"examples:events":{"event":[{"name":"interface-up","description":"up"},{"name":"interface-down","description":"down"}]}}`
	const state = `{"examples:events":{"event":[{"name":"interface-up","event-count":42},{"name":"interface-down","event-count":4}]}}`
	s.do("PUT", "/restconf/data/examples:events", config).is(201)
	s.do("PUT", "/report/data/examples:events", state).is(201)
	s.get("/restconf/data/examples:events?content=config").json(config).etag()
	s.get("/restconf/data/examples:events?content=nonconfig").json(state)
	s.get("/restconf/data/examples:events?content=all").json(`{"examples:events":{"event":[
		{"name":"interface-up","description":"up","event-count":42},{"name":"interface-down","description":"down","event-count":4}]}}`)

	const eth1 = "/data/examples:interfaces/interface=eth1"
	s.do("PUT", "/restconf"+eth1, `{"examples:interface":[{"name":"eth1"}]}`).is(201)
	s.do("PUT", "/report"+eth1+"/status", `{"examples:status":"up"}`).is(201)
	s.get("/restconf" + eth1).json(`{"examples:interface":[{"name":"eth1","status":"up"}]}`)
	s.get("/restconf" + eth1 + "?with-defaults=report-all").json(`{"examples:interface":[{"name":"eth1","mtu":1500,"status":"up"}]}`)
}

func TestRFC8040DepthAndFields(t *testing.T) { // B.3.2 and B.3.3
	s := serveExamples(t, fullJukebox)
	s.get(jukebox + "?depth=unbounded").json(fullJukebox)
	s.get(jukebox + "?depth=1").json(`{"example-jukebox:jukebox":{}}`)
	s.get(jukebox + "?depth=3").json(`{"example-jukebox:jukebox":{"library":{"artist":[]},
		"playlist":[{"name":"Foo-One","description":"example playlist 1","song":[]}],"player":{"gap":"0.5"}}}`)
	s.get("/restconf/data?fields=ietf-yang-library:modules-state/module(name;revision)").
		has(`{"ietf-restconf:data":{"ietf-yang-library:modules-state":{"module":[`, `{"name":"example-jukebox","revision":"2016-08-15"}`).
		lacks("module-set-id").lacks("namespace")
}

func song(index, id string) string {
	return `{"example-jukebox:song":[{"index":` + index + `,"id":"` + id + `"}]}`
}

func (s *site) plays(want string) {
	s.tb.Helper()
	s.get(playlist + "/song?fields=index").json(`{"example-jukebox:song":[{"index":` + strings.ReplaceAll(want, " ", `},{"index":`) + `}]}`)
}

func TestRFC8040InsertAndPoint(t *testing.T) { // B.3.4 and B.3.5
	s := serveExamples(t, fullJukebox)
	s.do("PUT", playlist+"/song", song("9", rope)).is(204)
	s.do("POST", playlist+"?insert=first", song("1", rope)).is(201).with("Location", s.server.URL+playlist+"/song=1")
	s.do("POST", playlist+"?insert=after&point=%2Fexample-jukebox%3Ajukebox%2Fplaylist%3DFoo-One%2Fsong%3D1", song("2", bridge)).
		is(201).with("Location", s.server.URL+playlist+"/song=2")
	s.plays("1 2 9")
}

func TestRFC8040StreamParameters(t *testing.T) { // B.3.6 to B.3.8
	s := serveExamples(t, fullJukebox)
	var listeners []listener
	for _, filter := range []string{
		"%2Fevent%2Fevent-class%3D'fault'",
		"%2Fevent%2Fseverity%3C%3D4",
		"%2FlinkUp%7C%2Fevent%2Femail-addr",
		"%2F*%2Freporting-entity%2Fcard%21%3D'Ethernet0'",
		"%2F*%2Femail-addr[contains(.%2C'company.com')]",
		"(%2Fexamples%3Aevent%2Fevent-class%3D'fault'%20and%20%2Fexamples%3Aevent%2Fseverity%3D2)",
	} {
		listeners = append(listeners, s.listen(stream+"?filter="+filter))
	}
	modules := s.listen(stream + "?filter=(%2Fexample-ops%3A*%20or%20%2Fexamples%3A*)")
	s.do("POST", "/report/events", `{"examples:event":{"event-class":"state","severity":5,"reporting-entity":{"card":"Ethernet0"}}}`).is(204)
	s.do("POST", "/report/events", `{"examples:event":{"event-class":"fault","severity":2,"reporting-entity":{"card":"ATM1"},"email-addr":"a@company.com"}}`).is(204)
	for _, l := range listeners {
		l.hears("ATM1")
	}
	modules.hears("Ethernet0")
	s.listen(stream + "?start-time=2014-10-25T10%3A02%3A00Z").hears("Ethernet0").hears("ATM1")
	s.listen(stream + "?start-time=2014-10-25T10%3A02%3A00Z&stop-time=2014-10-25T12%3A31%3A00Z").ends()
}

func TestRFC8040Operations(t *testing.T) { // Section 3.6
	s := serveExamples(t, fullJukebox)
	const reboot, eth0 = "/restconf/operations/example-ops:reboot", "/restconf/data/example-actions:interfaces/interface=eth0"
	const lastReset = `{"example-actions:output":{"last-reset":"2015-10-10T02:14:11Z"}}`
	s.answer("example-ops:reboot", func(datastore.Call) string { return "" })
	s.answer("example-actions:interfaces/interface=x/get-last-reset-time", func(datastore.Call) string { return lastReset })
	s.do("POST", reboot, `{"example-ops:input":{"delay":600,"message":"Going down","language":"en-US"}}`).is(204)
	s.do("POST", reboot, `<input xmlns="https://example.com/ns/example-ops"><delay>-33</delay></input>`, "Content-Type", xmlType).
		is(400).has("<error-tag>invalid-value<", ":delay</error-path>")
	s.do("PUT", eth0, `{"example-actions:interface":[{"name":"eth0"}]}`).is(201)
	s.do("POST", eth0+"/get-last-reset-time", "").has(`{"example-actions:output":{"last-reset":"2015-10-10T02:14:11`)
}

func TestRFC8072AddResources(t *testing.T) { // A.1.1 and A.1.2
	s := serveExamples(t, fullJukebox)
	s.do("DELETE", playlist, "").is(204)
	s.do("DELETE", album+"/song=Rope", "").is(204)
	var edits string
	for i, name := range []string{"Bridge Burning", "Rope", "Dear Rosemary"} {
		edits += "<edit><edit-id>edit" + "123"[i:i+1] + "</edit-id><operation>create</operation><target>/song=" + strings.ReplaceAll(name, " ", "%20") +
			"</target><value><song " + jukeboxNS + "><name>" + name + "</name><location>/media/x.mp3</location></song></value></edit>"
	}
	patch := `<yang-patch xmlns="urn:ietf:params:xml:ns:yang:ietf-yang-patch"><patch-id>add-songs-patch</patch-id>` + edits + "</yang-patch>"
	s.do("PATCH", album, patch, "Content-Type", "application/yang-patch+xml").is(409).with("Content-Type", xmlType).
		has(`<yang-patch-status xmlns="urn:ietf:params:xml:ns:yang:ietf-yang-patch"><patch-id>add-songs-patch</patch-id><edit-status><edit>` +
			"<edit-id>edit1</edit-id><errors><error><error-type>application</error-type><error-tag>data-exists</error-tag><error-path")
	s.do("PATCH", album, patch, "Content-Type", "application/yang-patch+xml", "Accept", jsonType).is(409).
		has(`{"ietf-yang-patch:yang-patch-status":{"patch-id":"add-songs-patch","edit-status":{"edit":[{"edit-id":"edit1","errors":{"error":[` +
			`{"error-type":"application","error-tag":"data-exists","error-path":"` + bridge + `"`)

	s.patch(album, `
		{"edit-id":"edit1","operation":"create","target":"/song=Rope",
		 "value":{"song":[{"name":"Rope","location":"/media/rope.mp3","format":"MP3","length":259}]}},
		{"edit-id":"edit2","operation":"create","target":"/song=Dear%20Rosemary",
		 "value":{"song":[{"name":"Dear Rosemary","location":"/media/dear_rosemary.mp3","format":"MP3","length":269}]}}`).
		json(`{"ietf-yang-patch:yang-patch-status":{"patch-id":"p","ok":[null]}}`)
	s.get(album).has("/media/rope.mp3", "Dear Rosemary")
}

func TestRFC8072InsertMoveAndDatastore(t *testing.T) { // A.1.3 to A.1.5
	s := serveExamples(t, fullJukebox)
	for _, index := range []string{"3", "5", "7"} {
		s.do("POST", playlist, song(index, rope)).is(201)
	}
	s.patch(playlist, `{"edit-id":"edit1","operation":"insert","target":"/song=6","point":"/song=5","where":"after","value":`+song("6", bridge)+`}`).is(200)
	s.patch(playlist, `{"edit-id":"edit1","operation":"move","target":"/song=1","point":"/song=3","where":"after"}`).is(200)
	s.plays("2 3 1 5 6 7")
	s.patch("/restconf/data", `
		{"edit-id":"edit1","operation":"create","target":"/examples:X","value":{"examples:X":42}},
		{"edit-id":"edit2","operation":"merge","target":"/examples:Y","value":{"examples:Y":{"A":"test1","B":99}}},
		{"edit-id":"edit3","operation":"replace","target":"/examples:Z=2","value":{"examples:Z":[{"C":2,"D":100,"E":false}]}}`).is(200)
	s.get("/restconf/data?fields=examples:X;examples:Y;examples:Z").
		json(`{"ietf-restconf:data":{"examples:X":42,"examples:Y":{"A":"test1","B":99},"examples:Z":[{"C":2,"D":100,"E":false}]}}`)
}
