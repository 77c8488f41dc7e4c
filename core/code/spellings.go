package code

// mtk2Spellings are the three Russian letters that MTK-2 lacks.
var mtk2Spellings = map[rune]string{'Ч': "4", 'Ё': "Е", 'Ъ': "Ь"}

// spellings stand in for characters that an alphabet lacks. A spelling is folded
// in turn, so it may use a character that only some alphabets have.
var spellings = map[rune]string{
	'@': "(AT)", '&': "(AND)", '%': "(PCT)", '#': "(NR)", '*': "(STAR)", '_': "(UNDERSCORE)",
	'$': "(USD)", '€': "(EUR)", '£': "(GBP)", '¥': "(YEN)", '₽': "(RUB)", '№': "NR",
	'<': "(LT)", '>': "(GT)", '≤': "(LE)", '≥': "(GE)", '+': "(PLUS)", '=': "(EQ)", '±': "+/-",
	'°': " DEG ", 'º': " DEG ", '×': "X", '÷': "/", '⁄': "/", '−': "-", '~': "(APPROX)",
	'!': ".", ';': ",", '"': "'", '`': "'", '´': "'", '‘': "'", '’': "'", '‚': "'", '′': "'", 'ʼ': "'",
	'[': "(", ']': ")", '{': "(", '}': ")", '\\': "/", '|': "/", '•': "-", '·': ".", '¿': "?", '¡': ".",
	'©': "(C)", '®': "(R)", '§': "(PARA)", '^': "(POWER)", '‰': "(PER MILLE)", '≈': "(APPROX)", '⩽': "(LE)", '⩾': "(GE)",
	'→': "(TO)", '⇒': "(THEN)", '←': "(LEFT)", '↑': "(UP)", '↓': "(DOWN)",
	'☐': "(BOX EMPTY)", '☑': "(BOX TICKED)", '☒': "(BOX CROSSED)", '✓': "(TICK)", '✔': "(TICK)", '✅': "(TICK)",
	'✗': "(CROSS)", '✘': "(CROSS)", '❌': "(CROSS)", '⚠': "(WARNING)", '⛔': "(NO ENTRY)", '🚫': "(FORBIDDEN)",
	'👍': "(THUMBS UP)", '👎': "(THUMBS DOWN)",

	'Α': "A", 'Β': "V", 'Γ': "G", 'Δ': "D", 'Ε': "E", 'Ζ': "Z", 'Η': "I", 'Θ': "TH", 'Ι': "I", 'Κ': "K", 'Λ': "L", 'Μ': "M",
	'Ν': "N", 'Ξ': "X", 'Ο': "O", 'Π': "P", 'Ρ': "R", 'Σ': "S", 'Τ': "T", 'Υ': "Y", 'Φ': "F", 'Χ': "CH", 'Ψ': "PS", 'Ω': "O",

	'ß': "SS", 'ẞ': "SS", 'Æ': "AE", 'Œ': "OE", 'Ø': "O", 'Ł': "L", 'Đ': "D", 'Ð': "D", 'Þ': "TH",

	'А': "A", 'Б': "B", 'В': "V", 'Г': "G", 'Д': "D", 'Е': "E", 'Ё': "E", 'Ж': "ZH", 'З': "Z",
	'И': "I", 'Й': "Y", 'К': "K", 'Л': "L", 'М': "M", 'Н': "N", 'О': "O", 'П': "P", 'Р': "R",
	'С': "S", 'Т': "T", 'У': "U", 'Ф': "F", 'Х': "KH", 'Ц': "TS", 'Ч': "CH", 'Ш': "SH",
	'Щ': "SHCH", 'Ъ': "'", 'Ы': "Y", 'Ь': "'", 'Э': "E", 'Ю': "YU", 'Я': "YA",
	'І': "I", 'Ї': "YI", 'Є': "YE", 'Ґ': "G", 'Ў': "U", 'Ђ': "DJ", 'Ј': "J", 'Љ': "LJ", 'Њ': "NJ", 'Ћ': "C", 'Џ': "DZ",
}
