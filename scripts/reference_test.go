package scripts

import (
	"regexp"
	"strings"
	"testing"

	"github.com/sitorgate/sitorgate/internal/testkit"
	"github.com/sitorgate/sitorgate/internal/testkit/product"
)

func TestEachFunctionHasAnExampleThatWorks(t *testing.T) {
	blocks, printed := regexp.MustCompile("(?s)```lua\n(.*?)```\n(?:\n```transcript\n(.*?)```)?"), regexp.MustCompile(`--> (.*)`)
	var all string
	for _, block := range blocks.FindAllStringSubmatch(testkit.Read(t, "..", "docs", "lua.md"), -1) {
		script, transcript := block[1], block[2]
		all += script
		for _, line := range printed.FindAllStringSubmatch(script, -1) {
			transcript += "log msg=*" + line[1] + "\n"
		}
		t.Run("", func(t *testing.T) {
			t.Parallel()
			folder := t.TempDir()
			testkit.Write(t, folder, "example.txt", transcript)
			product.Run(t, folder, "", "script", "test", testkit.Write(t, folder, "example.lua", script))
		})
	}
	for _, function := range regexp.MustCompile(`(?m)^function ([^(]+)`).FindAllStringSubmatch(Annotations, -1) {
		if !strings.Contains(all, function[1]+"(") && !strings.Contains(all, function[1]+"{") {
			t.Errorf("no example calls %s", function[1])
		}
	}
}
