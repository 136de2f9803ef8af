package schema_test

import (
	"fmt"
	"log"

	"github.com/yanggate/yanggate/schema"
)

func ExampleLoad() {
	model, err := schema.Load(schema.Options{Yang: []string{"testdata/values.yang"}})
	if err != nil {
		log.Fatal(err)
	}
	percent := model.Root.Child("values:c").Child("percent")
	fmt.Println(percent.ParseValue("+042"))
	_, err = percent.ParseValue("101")
	fmt.Println(err)
	// Output:
	// 42 <nil>
	// Use 1 to 100. ("101" is outside the range 1..100)
}
