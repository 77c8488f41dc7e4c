package main

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/sitorgate/sitorgate/cmd/internal/config"
	"github.com/sitorgate/sitorgate/internal/testkit"
	"github.com/sitorgate/sitorgate/internal/testkit/product"
)

func pages() []string {
	paths, _ := filepath.Glob(filepath.Join(testkit.Root(), "docs", "*.md"))
	return append(paths, filepath.Join(testkit.Root(), "README.md"), filepath.Join(testkit.Root(), "CONTRIBUTING.md"))
}

// blocksOf returns a page's blocks of code in one language. The page's path starts at the project's folder, or is absolute.
func blocksOf(t *testing.T, language, page string) (blocks []string) {
	if !filepath.IsAbs(page) {
		page = filepath.Join(testkit.Root(), page)
	}
	for _, match := range regexp.MustCompile("(?s)```"+language+"\n(.*?)```").FindAllStringSubmatch(testkit.Read(t, page), -1) {
		blocks = append(blocks, match[1])
	}
	return blocks
}

func TestEveryConfigAndScriptInTheDocsLoads(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	testkit.Must(t, os.Mkdir(filepath.Join(folder, "greeter"), 0o700))
	for _, name := range []string{"forward.lua", "hello.lua", "greeter/greeter"} {
		testkit.Must(t, os.Chmod(testkit.Write(t, folder, name, ""), 0o700))
	}
	for _, page := range pages() {
		for _, block := range blocksOf(t, "toml", page) {
			// An excerpt may rest on a table that the page has already shown.
			for needs, table := range map[string]string{
				"[kiss]": "[[radio]]\naudio = 'stdin'\n", "site = \"south\"": "[trunk]\nsite = 'north'\nservers = 'nats://127.0.0.1'\n",
				"[[telex.address]]": register + "[station]\nid = '1234'\n[telex]\ncentre = 'LON'\n" + telexLine("HUL", "LHA", "HLA", "127.0.0.1:1"),
			} {
				if strings.Contains(block, needs) {
					block = table + block
				}
			}
			if _, err := config.Parse(filepath.Join(folder, filepath.Base(page)), block); err != nil {
				t.Error(err)
			}
		}
		if filepath.Base(page) == "lua.md" {
			continue // the scripts package runs these, with their grants
		}
		for _, block := range blocksOf(t, "lua", page) {
			testkit.Write(t, folder, "station.toml", "[[script]]\npath = '"+testkit.Write(t, folder, "shown.lua", block)+"'")
			product.Run(t, folder, "", "check")
		}
	}
}

var codeBlock = regexp.MustCompile("(?s)```.*?```")

func TestEveryCommandAndLinkInTheDocsExists(t *testing.T) {
	commands, links := regexp.MustCompile("(?m)(?:^|[ `])sitorgate ([a-z][^`|#\n]*)"), regexp.MustCompile(`\]\(([^)#:]*)#?([^):]*)\)`)
	for _, page := range pages() {
		for _, match := range commands.FindAllStringSubmatch(testkit.Read(t, page), -1) {
			command, arguments, err := rootCommand().Find(strings.Fields(strings.TrimPrefix(match[1], "sitorgate ")))
			for _, argument := range arguments {
				if name, isFlag := strings.CutPrefix(argument, "--"); err == nil && isFlag && command.Flags().Lookup(name) == nil {
					err = os.ErrNotExist
				}
			}
			if err != nil {
				t.Errorf("%s: sitorgate %s: %v", filepath.Base(page), match[1], err)
			}
		}
		for _, match := range links.FindAllStringSubmatch(codeBlock.ReplaceAllString(testkit.Read(t, page), ""), -1) {
			target := page
			if match[1] != "" {
				target = filepath.Join(filepath.Dir(page), match[1])
			}
			headings := regexp.MustCompile(`[^\pL\pN#\n-]`).ReplaceAllString(strings.ReplaceAll(strings.ToLower(testkit.Read(t, target)), " ", "-"), "")
			if match[2] != "" && !strings.Contains(headings, "#-"+match[2]+"\n") {
				t.Errorf("%s: %s leads nowhere", filepath.Base(page), match[0])
			}
		}
	}
}

func TestTheReadmeListsEveryPageAndEveryReferencePageHasAnExample(t *testing.T) {
	_, contents, _ := strings.Cut(testkit.Read(t, testkit.Root(), "README.md"), "\n## Manual\n")
	_, references, _ := strings.Cut(contents, "\n| Reference |")
	references, _, _ = strings.Cut(references, "\n| Internals |")
	testkit.Contains(t, references, "(docs/commands.md)")
	for _, page := range pages() {
		name := filepath.Base(page)
		if name != "README.md" && !regexp.MustCompile(`[(/]`+name+`\)`).MatchString(contents) {
			t.Errorf("the README's contents do not list %s", name)
		}
		if name != "glossary.md" && strings.Contains(references, "/"+name) && !strings.Contains(testkit.Read(t, page), "```") {
			t.Errorf("%s has no example", name)
		}
	}
}
