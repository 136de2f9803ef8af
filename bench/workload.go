package main

import (
	"fmt"
	"strconv"
)

// workload makes data for one model, as the compact JSON that the gateway writes.
type workload interface {
	document(size int) []byte
	entry(i int) entry
}

// entry is one of the list entries that a workload counts.
type entry struct {
	path   string // below /restconf/data
	member string // the list's qualified name
	json   string
	keys   []any // of every list on the way

	// One leaf is fetched and edited.
	leafPath string // below path
	leafEdit string // a body, in which any seven digits may stand for the placeholder
	value    any
}

const placeholder = "#######"

type interfaces struct{}

func (interfaces) entry(i int) entry {
	name, description := "eth"+strconv.Itoa(i), fmt.Sprintf("link to rack %d", i)
	return entry{
		path: "/ietf-interfaces:interfaces/interface=" + name, member: "ietf-interfaces:interface", keys: []any{name},
		json: fmt.Sprintf(`{"name":%q,"description":%q,"type":"iana-if-type:ethernetCsmacd","enabled":true,`+
			`"ietf-ip:ipv4":{"address":[{"ip":"10.%d.%d.%d","prefix-length":24}]}}`, name, description, i>>16, i>>8&255, i&255),
		leafPath: "/description", leafEdit: `{"ietf-interfaces:description":"link to rack ` + placeholder + `"}`, value: description,
	}
}

func (w interfaces) document(size int) []byte {
	out := []byte(`{"ietf-interfaces:interfaces":{"interface":`)
	out = appendArray(out, size, func(out []byte, i int) []byte { return append(out, w.entry(i).json...) })
	return append(out, "}}"...)
}

// fabric counts the ports of fabric.yang.
type fabric struct{}

const (
	profiles       = 8
	portsPerDevice = 40
	devicesPerSite = 25
	portsPerSite   = portsPerDevice * devicesPerSite
)

func (fabric) entry(i int) entry {
	site, device := fmt.Sprint("site-", i/portsPerSite), fmt.Sprint("switch-", i%portsPerSite/portsPerDevice)
	number, rate := i%portsPerDevice, 100_000+i%900_000
	kind := fmt.Sprintf(`"medium":"fabric:copper","speed":"auto","access":%d`, 1+i%4094)
	if i%2 == 1 {
		kind = fmt.Sprintf(`"medium":"fabric:fibre","speed":25000,"trunk":[10,20,%d],"optics":{"power":"-%d.25"}`, 100+i%3000, i%30)
	}
	return entry{
		path:   fmt.Sprintf("/fabric:fabric/site=%s/device=%s/port=%d", site, device, number),
		member: "fabric:port", keys: []any{site, device, number},
		json:     fmt.Sprintf(`{"number":%d,%s,"shaping":{"profile":"class-%d","rate":%d}}`, number, kind, i%profiles, rate),
		leafPath: "/shaping/rate", leafEdit: `{"fabric:rate":` + placeholder + `}`, value: rate,
	}
}

func (w fabric) document(size int) []byte {
	out := appendArray([]byte(`{"fabric:fabric":{"profile":`), profiles, func(out []byte, i int) []byte {
		return fmt.Appendf(out, `{"name":"class-%d","burst":%d}`, i, 1500<<i)
	})
	out = appendArray(append(out, `,"site":`...), size/portsPerSite, func(out []byte, site int) []byte {
		out = fmt.Appendf(out, `{"name":"site-%d","device":`, site)
		out = appendArray(out, devicesPerSite, func(out []byte, i int) []byte { return w.appendDevice(out, site*devicesPerSite+i) })
		return append(out, '}')
	})
	return append(out, "}}"...)
}

func (w fabric) appendDevice(out []byte, device int) []byte {
	out = fmt.Appendf(out, `{"name":"switch-%d","serial":"SW%08d","capacity":100000000,"port":`, device%devicesPerSite, device)
	out = appendArray(out, portsPerDevice, func(out []byte, i int) []byte {
		return append(out, w.entry(device*portsPerDevice+i).json...)
	})
	return append(out, '}')
}

func appendArray(out []byte, length int, item func([]byte, int) []byte) []byte {
	out = append(out, '[')
	for i := range length {
		if i > 0 {
			out = append(out, ',')
		}
		out = item(out, i)
	}
	return append(out, ']')
}
