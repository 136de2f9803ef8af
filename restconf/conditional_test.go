package restconf_test

import (
	"fmt"
	"sync"
	"sync/atomic"
	"testing"
)

const longAgo = "Thu, 26 Jan 2017 20:56:30 GMT"

func TestTagsFollowContentAndRepresentation(t *testing.T) {
	s := serveFarm(t)
	tags := map[string]bool{s.get(farm, "Accept-Encoding", "gzip").etag(): true}
	for _, accept := range []string{jsonType, xmlType, cborType, nameType} {
		tags[s.get(farm, "Accept", accept).etag()] = true
	}
	if len(tags) != 5 {
		t.Errorf("five representations have the tags %v", tags)
	}
	before := map[string]string{}
	for _, path := range []string{"/restconf/data", farm, farm + "/cow", farm + "/cow=Dot", farm + "/cow=Bess"} {
		before[path] = s.get(path).etag()
		serveFarm(t).get(path).with("ETag", before[path]) // as after a restart
	}
	s.do("PUT", "/report/data/farm:farm/cow=Bess/litres", `{"farm:litres":9}`).is(201)
	written := s.do("PUT", farm+"/cow=Dot/tag", `{"farm:tag":7}`).etag()
	s.get(farm+"/cow=Dot/tag").with("ETag", written)
	for path, tag := range before {
		if same := s.get(path).etag() == tag; same != (path == farm+"/cow=Bess") {
			t.Errorf("%s: the tag stayed the same = %t", path, same)
		}
	}
}

func TestConditionalReads(t *testing.T) {
	s := serveFarm(t)
	const barn = farm + "/barn"
	first := s.get(barn)
	tag, modified := first.etag(), first.header.Get("Last-Modified")
	s.get(barn, "If-None-Match", `"other", W/`+tag).is(304).with("ETag", tag).with("Vary", "Accept, Accept-Encoding")
	s.get(barn, "If-None-Match", "*").is(304)
	s.get(barn, "If-None-Match", tag, "Accept", xmlType).is(200)
	s.get(barn, "If-Modified-Since", modified).is(304)
	s.get(barn, "If-Modified-Since", modified, "If-None-Match", `"other"`).is(200)
	s.get(barn, "If-Modified-Since", longAgo).is(200)
	s.get(barn, "If-Modified-Since", "yesterday").is(200)
	s.get(barn, "If-Match", `"other"`).fails(412, "operation-failed")
	s.do("PUT", barn+"/doors", `{"farm:doors":1}`).is(201)
	s.get(barn, "If-None-Match", tag).is(200)
}

func TestNo304WhereTheReplyCanChangeWithoutTheTag(t *testing.T) {
	s := serveFarm(t)
	for path, status := range map[string]int{
		"/restconf/data":                        200,
		farm + "/cow=Dot":                       200,
		farm + "/cow=Dot?content=config":        304,
		farm + "/cow?content=config&limit=1":    200,
		farm + "/barn?with-defaults=report-all": 200,
		"/restconf/ds/ietf-datastores:running":  304,
	} {
		first := s.get(path)
		s.get(path, "If-None-Match", first.etag()).is(status)
		s.get(path, "If-Modified-Since", first.header.Get("Last-Modified")).is(status)
	}
}

func TestConditionalWrites(t *testing.T) {
	s := serveFarm(t)
	const name, nell = farm + "/name", farm + "/cow=Nell"
	tag := s.get(name, "Accept", xmlType, "Accept-Encoding", "gzip").etag()
	s.do("PUT", name, `{"farm:name":"Ash"}`, "If-Match", "W/"+tag).is(412)
	current := s.do("PUT", name, `{"farm:name":"Oak"}`, "If-Match", `"x", `+tag).is(204).etag()
	s.do("PUT", name, `{"farm:name":"Ash"}`, "If-Match", tag).fails(412, "operation-failed").with("ETag", current)
	s.do("PATCH", name, `{"farm:name":"Ash"}`, "If-Unmodified-Since", longAgo).is(412)
	s.do("DELETE", name, "", "If-Match", tag).is(412)
	s.do("POST", farm, `{"farm:acres":2}`, "If-Match", tag).is(412)
	s.do("PATCH", farm, `{"yang-patch":{"patch-id":"p"}}`, "Content-Type", patchType, "If-Match", tag).fails(412, "operation-failed")
	last := s.get(name).json(`{"farm:name":"Oak"}`)
	s.do("DELETE", name, "", "If-Unmodified-Since", last.header.Get("Last-Modified")).is(204)

	s.do("PUT", nell, `{"farm:cow":[{"name":"Nell"}]}`, "If-Match", "*").is(412)
	s.do("PUT", nell, `{"farm:cow":[{"name":"Nell"}]}`, "If-None-Match", "*").is(201)
	s.do("PUT", nell, `{"farm:cow":[{"name":"Nell"}]}`, "If-None-Match", "*").is(412)
	s.do("POST", farm, `{"farm:acres":2}`, "If-Match", s.get(farm).etag()).is(201)
}

func TestOneOfConcurrentConditionalWritesWins(t *testing.T) {
	s := serveFarm(t)
	tag := s.get(farm).etag()
	var winners atomic.Int32
	var writers sync.WaitGroup
	for i := range 16 {
		writers.Go(func() {
			if s.do("PATCH", farm, fmt.Sprintf(`{"farm:farm":{"acres":%d}}`, i+1), "If-Match", tag).status == 204 {
				winners.Add(1)
			}
		})
	}
	if writers.Wait(); winners.Load() != 1 {
		t.Errorf("%d writers won", winners.Load())
	}
}
