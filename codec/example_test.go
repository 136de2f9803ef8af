package codec_test

import (
	"fmt"
	"log"
	"os"

	"github.com/yanggate/yanggate/codec"
	"github.com/yanggate/yanggate/schema"
)

func loadZoo() *schema.Model {
	model, err := schema.Load(schema.Options{Yang: []string{"testdata/model"}})
	if err != nil {
		log.Fatal(err)
	}
	return model
}

// Converting is decoding and then encoding.
func Example() {
	model := loadZoo()
	root, err := codec.Decoder{Model: model}.Node([]byte(`{"zoo:types": {"dec": "2.5", "id": "cat"}}`), nil)
	if err != nil {
		log.Fatal(err)
	}
	if err := (codec.Encoder{Format: codec.XML, Indent: true}).Write(os.Stdout, root); err != nil {
		log.Fatal(err)
	}
	data, err := codec.Encoder{Format: codec.CBORSID}.Append(nil, root)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%x\n", data)
	// Output:
	// <types xmlns="urn:test:zoo">
	//   <dec>2.5</dec>
	//   <id xmlns:z="urn:test:zoo">z:cat</id>
	// </types>
	// a119eac4a209c4822118fa1219ea62
}

func ExampleDecoder_File() {
	_, err := codec.Decoder{Model: loadZoo()}.File([]byte(`{"zoo:zoo": {
  "naem": "Ark",
  "pen": [{"size": 300, "row": "a", "number": 1}]
}}`))
	fmt.Println(err)
	// Output:
	// line 2, column 3: /zoo:zoo: container zoo has no node "naem"; did you mean "name"?
	// line 3, column 12: /zoo:zoo/pen[row='a'][number='1']/size: "300" does not fit uint8 (0..255)
}

func ExampleDiagnose() {
	model := loadZoo()
	path, err := model.ParsePath("/zoo:zoo/pen[row='a'][number='1']", schema.Names{})
	if err != nil {
		log.Fatal(err)
	}
	entry, err := codec.Decoder{Model: model}.Patch([]byte(`{"pen": {"size": 4}}`), path)
	if err != nil {
		log.Fatal(err)
	}
	edit, err := codec.Encoder{}.AppendInstance(nil, codec.Instance{Path: path, Node: entry})
	if err != nil {
		log.Fatal(err)
	}
	text, err := codec.Diagnose(model, edit)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Print(text)
	// Output:
	// {
	//   [60203, "a", 1]: {                     / pen (SID 60203) /
	//     1: "a",                              / row (SID 60204) /
	//     2: 1,                                / number (SID 60205) /
	//     3: 4                                 / size (SID 60206) /
	//   }
	// }
}
