package restconf_test

import (
	"net/url"
	"strings"
	"testing"

	"github.com/yanggate/yanggate/restconf"
)

func TestEachResourceSaysWhatItAllows(t *testing.T) {
	s := serveFarm(t)
	const read = "GET, HEAD, OPTIONS"
	for path, allowed := range map[string]string{
		"/.well-known/host-meta":                   read,
		"/restconf":                                read,
		"/restconf/operations":                     read,
		"/restconf/operations/farm:rest":           "OPTIONS, POST",
		"/restconf/streams/NETCONF":                read,
		"/restconf/modules/farm.yang":              read,
		"/restconf/data":                           read + ", POST, PUT, PATCH, DELETE",
		"/restconf/ds/ietf-datastores:running":     read + ", POST, PUT, PATCH, DELETE",
		"/restconf/ds/ietf-datastores:intended":    read,
		"/restconf/ds/ietf-datastores:operational": read,
		"/report/data/farm:farm":                   "OPTIONS, PUT, PATCH, DELETE",
		"/report/events":                           "OPTIONS, POST",
		farm + "/cow":                              read + ", PUT, PATCH",
		farm + "/cow=Bess":                         read + ", POST, PUT, PATCH, DELETE",
		farm + "/cow=Bess/milk":                    "OPTIONS, POST",
		farm + "/name":                             read + ", PUT, PATCH, DELETE",
		farm + "/weather/degrees":                  read,
	} {
		options := s.do("OPTIONS", path, "").is(200).with("Allow", allowed).with("Cache-Control", "no-cache")
		if strings.Contains(options.header.Get("Accept-Patch"), patchType) != strings.Contains(allowed, "PATCH") {
			t.Errorf("%s: Accept-Patch is %q", path, options.header.Get("Accept-Patch"))
		}
		for _, method := range []string{"GET", "POST", "PUT", "PATCH", "DELETE", "TRACE"} {
			if !strings.Contains(allowed, method) {
				s.do(method, path, "").fails(405, "operation-not-supported").with("Allow", allowed)
			}
		}
	}
	s.do("BREW", farm, "").fails(501, "operation-not-supported")
}

func TestUnknownResources(t *testing.T) {
	s := serveFarm(t)
	s.get("/restconf/dat").fails(404, "invalid-value")
	s.get("/restconf/ds/running").fails(404, "invalid-value").has("ietf-datastores:running")
	s.get("/restconf/streams/NETCONF/cbor").fails(404, "invalid-value")
	s.get(farm+"/nane").fails(400, "unknown-element").has(`\"name\"`)
	s.get("/restconf/data/farm").fails(400, "unknown-element").has("farm:farm")
	s.get("/restconf/data/farm:alarm").fails(400, "invalid-value")
	s.do("POST", "/restconf/data/farm:rest", "").fails(400, "invalid-value").has("/restconf/operations/farm:rest")
	s.do("DELETE", "/restconf/data/farm:shed", "").fails(404, "invalid-value")
}

func TestDatastoreResource(t *testing.T) {
	s := serveFarm(t)
	whole := s.get("/restconf/data?content=config").has(`{"ietf-restconf:data":{"farm:farm"`).body
	s.do("DELETE", "/restconf/data", "").is(204)
	s.get("/restconf/data/?content=config").json(`{"ietf-restconf:data":{}}`)
	s.get("/restconf/data").has("ietf-yang-library:yang-library", "restconf-state")
	s.do("PUT", "/restconf/data", whole).is(204)
	s.do("PATCH", "/restconf/data/", `{"farm:farm":{"acres":3}}`).is(204)
	s.get(farm + "?fields=name;acres").json(`{"farm:farm":{"name":"Elm","acres":3}}`)
}

func TestWholeLists(t *testing.T) {
	s := serveFarm(t)
	s.get(farm + "/cow?fields=name").json(`{"farm:cow":[{"name":"Bess"},{"name":"Dot"}]}`)
	s.get(farm+"/cow", "Accept", xmlType).is(400).has("xml-list")
	s.get(farm+"/cow", "Accept", xmlType+", "+xmlType+"-list").is(200).with("Content-Type", xmlType+"-list").has("<xml-list>", "Dot")
	s.get(farm+"/cow=Dot", "Accept", xmlType+"-list").is(406).with("Content-Type", xmlType)
	s.get(farm+"/chore").fails(404, "invalid-value")
	s.do("PATCH", farm+"/chore", `{"farm:chore":["feed"]}`).is(204)
	s.get(farm+"/chore", "Accept", xmlType).is(200).has(`<chore xmlns="urn:test:farm">feed</chore>`).lacks("xml-list")
	s.do("PUT", farm+"/chore", `{"farm:chore":["b","a"]}`).is(204)
	s.get(farm + "/chore").json(`{"farm:chore":["b","a"]}`)
	s.do("PUT", farm+"/chore", `{"farm:chore":[]}`).is(204)
	s.get(farm + "/chore").is(404)

	s.do("PATCH", farm+"/cow=Nell/calf", `{"farm:calf":["a"]}`).fails(404, "invalid-value")
	tag := s.do("PATCH", farm+"/cow=Dot/calf", `{"farm:calf":["a"]}`).is(204).etag()
	s.get(farm+"/cow=Dot/calf").with("ETag", tag)
	s.do("PATCH", farm+"/cow=Dot/calf", `{"farm:calf":["b"]}`, "If-Match", tag).is(204)
	s.do("PATCH", farm+"/cow=Dot/calf", `{"farm:calf":["c"]}`, "If-Match", tag).is(412)
}

func TestLocationLeadsToTheNewResource(t *testing.T) {
	s := serveFarm(t)
	created := s.do("POST", farm, `{"farm:cow":[{"name":"a/b,c d:\r\nSet-Cookie: é%"}]}`).is(201).with("Set-Cookie", "").
		with("Location", s.server.URL+farm+"/cow=a%2Fb%2Cc%20d%3A%0D%0ASet-Cookie%3A%20%C3%A9%25")
	s.get(created.header.Get("Location")).is(200).with("ETag", created.etag())
	s.do("POST", farm+"/cow=Nell", `{"farm:note":"x"}`).fails(404, "invalid-value")
	s.do("POST", farm, `{"farm:cow":[{"name":"Dot"}]}`).fails(409, "data-exists")
}

func TestPostOfTheTargetItselfCreatesIt(t *testing.T) {
	s := serveFarm(t)
	const nell = `{"farm:cow":[{"name":"Nell"}]}`
	s.do("POST", farm+"/cow=Meg", nell).fails(400, "invalid-value")
	s.do("POST", farm+"/cow=Nell", `{"farm:cow":[{"name":"Nell","tag":"x"}]}`).fails(400, "invalid-value").has("tag")
	s.do("POST", farm+"/cow=Nell", `{"farm:cow":[{"name":"Nell","tga":9}]}`).fails(400, "unknown-element").has("tga")
	s.do("POST", farm+"/cow=Dot", `{"farm:ntoe":"x"}`).fails(400, "unknown-element").has("did you mean")
	s.do("POST", farm+"/cow=Nell", nell).is(201).with("Location", s.server.URL+farm+"/cow=Nell")
	s.get(farm + "/cow=Nell").json(nell)
	s.do("POST", farm+"/cow=Nell", nell).fails(409, "data-exists")
}

func TestKeysCannotBeEdited(t *testing.T) {
	s := serveFarm(t)
	s.do("PUT", farm+"/cow=Dot/name", `{"farm:name":"Nell"}`).is(400)
	s.do("PATCH", farm+"/cow=Dot/name", `{"farm:name":"Nell"}`).is(400)
	s.do("DELETE", farm+"/cow=Dot/name", "").is(400)
	s.get(farm + "/cow=Dot").json(`{"farm:cow":[{"name":"Dot","tag":2}]}`)
}

func TestPointWithReservedCharacters(t *testing.T) {
	s := serveFarm(t)
	s.do("PUT", farm+"/chore", `{"farm:chore":["a/b","z"]}`).is(201)
	const point = "/farm:farm/chore=a%2Fb"
	s.do("POST", farm+"?insert=after&point="+url.QueryEscape(point), `{"farm:chore":["1"]}`).is(201)
	s.do("POST", farm+"?insert=before&point="+point, `{"farm:chore":["2"]}`).is(201)
	s.do("PUT", farm+"/chore=z?insert=before&point="+url.QueryEscape("/restconf/data"+point), `{"farm:chore":["z"]}`).is(204)
	s.get(farm + "/chore").json(`{"farm:chore":["2","z","a/b","1"]}`)
	s.do("POST", farm+"?insert=after&point=/farm:nothing", `{"farm:chore":["3"]}`).fails(400, "invalid-value")
	s.do("POST", farm+"?insert=after&point=", `{"farm:chore":["3"]}`).is(400)
	s.do("POST", farm+"?insert=middle", `{"farm:chore":["3"]}`).fails(400, "invalid-value")
}

func TestForgivingEnvelope(t *testing.T) {
	s := serveFarm(t)
	s.do("PUT", farm+"/cow=Nell/", "\uFEFF"+`{"cow":{"name":"Nell"}}`, "Content-Type", "Application/JSON; charset=UTF-8").is(201)
	s.do("POST", farm+"/", `{"cow":{"name":"May"}}`).is(201)
	s.do("DELETE", farm+"/cow=May", "", "Content-Type", jsonType, "Accept", "text/html").is(204)
	s.do("PUT", farm+"/acres", `{"acres":"7"}`).fails(400, "invalid-value")
	serve(t, s.model, restconf.Options{Lenient: true}).do("PUT", farm+"/acres", `{"acres":"7"}`).is(201)
}

func TestReadParameters(t *testing.T) {
	s := serveFarm(t)
	s.get(farm + "?fields=barn(colour);name").json(`{"farm:farm":{"name":"Elm","barn":{"colour":"red"}}}`)
	for _, fields := range []string{"cow;cow/name", "cow/name;cow", "cow(name);cow(tag)"} {
		s.get(farm + "?fields=" + fields).json(`{"farm:farm":{"cow":[{"name":"Bess","tag":1},{"name":"Dot","tag":2}]}}`)
	}
	s.get(farm + "/barn?with-defaults=report-all-tagged").
		json(`{"farm:barn":{"colour":"red","doors":2,"@doors":{"ietf-netconf-with-defaults:default":true}}}`)
	s.get(farm+"/barn?with-defaults=report-all-tagged", "Accept", xmlType).has("urn:ietf:params:xml:ns:netconf:default:1.0")
	s.get(farm+"/barn?with-defaults=report-all-tagged", "Accept", nameType).is(406).with("ETag", "")
	for _, query := range []string{
		"fields=", "fields=name;", "fields=barn(", "fields=barn()", "fields=name)", "fields=name/x", "fields=cow/milk", "fields=nane",
		"depth=65536", "depth=-1", "depth=+1", "depth", "with-defaults=all", "with-origin", "insert=first", "filter=x", "content=%",
	} {
		s.get(farm+"?"+query).fails(400, "invalid-value")
	}
	s.do("DELETE", farm+"?depth=1", "").fails(400, "invalid-value")
}

func TestNMDA(t *testing.T) {
	s := serveFarm(t)
	const ds = "/restconf/ds/ietf-datastores:"
	s.do("PUT", "/report/data/farm:farm/cow=Dot/litres", `{"farm:litres":9}`).is(201)
	s.do("POST", ds+"running/farm:farm/cow=Dot", `{"farm:note":"shy"}`).is(201).
		with("Location", s.server.URL+ds+"running/farm:farm/cow=Dot/note")
	for _, name := range []string{"running", "intended"} {
		s.get(ds + name + "/farm:farm/cow=Dot").json(`{"farm:cow":[{"name":"Dot","tag":2,"note":"shy"}]}`)
		s.get(ds + name).is(200).lacks("yang-library")
		s.get(ds + name + "/farm:farm/cow=Dot/litres").is(404)
		s.get(ds+name+"/farm:farm/acres").fails(404, "invalid-value")
		s.get(ds + name + "/farm:farm/acres?with-defaults=report-all").json(`{"farm:acres":10}`)
		s.get(ds+name+"?with-origin").fails(400, "invalid-value")
		s.do("POST", ds+name+"/farm:farm/cow=Dot/milk", "").is(400)
	}
	s.get(ds + "operational/farm:farm/cow=Dot/litres").json(`{"farm:litres":9}`)
	s.get(ds + "operational/farm:farm/barn").json(`{"farm:barn":{"colour":"red","doors":2}}`)
	s.get(ds + "operational/farm:farm/barn?with-defaults=trim").json(`{"farm:barn":{"colour":"red"}}`)
	s.get(ds + "operational/farm:farm/barn?with-origin").json(`{"farm:barn":{"@":{"ietf-origin:origin":"ietf-origin:intended"},
		"colour":"red","doors":2,"@doors":{"ietf-origin:origin":"ietf-origin:default"}}}`)
	s.get("/restconf/ds/ietf-datastores%3Aoperational/ietf-yang-library:yang-library/content-id").is(200)
}

func TestReportedState(t *testing.T) {
	s := serveFarm(t)
	const weather = "/report/data/farm:farm/weather"
	s.do("PATCH", weather, `{"farm:weather":{"degrees":3}}`).is(204)
	s.do("PUT", weather+"/degrees", `<degrees xmlns="urn:test:farm">4</degrees>`, "Content-Type", xmlType).is(204)
	s.get(farm+"/weather").json(`{"farm:weather":{"degrees":4}}`).with("ETag", "")
	s.do("PUT", weather+"/degrees", `{"farm:degrees":400}`).fails(400, "invalid-value")
	s.do("PUT", "/report/data/farm:farm/name", `{"farm:name":"Oak"}`).fails(400, "invalid-value")
	s.do("PATCH", farm, `{"farm:farm":{"weather":{"degrees":5}}}`).fails(400, "invalid-value")
	s.do("DELETE", weather, "").is(204)
	s.do("DELETE", weather, "").is(404)
	s.get(farm + "/weather").is(404)
}
