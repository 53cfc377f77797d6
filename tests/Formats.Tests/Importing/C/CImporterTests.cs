using Ingest.Formats.Importing.C;
using Ingest.Formats.Importing.Common;
using Ingest.Formats.Importing.Shapes;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Language.Files;

namespace Ingest.Formats.Tests.Importing.C;

public sealed class CImporterTests
{
    [Theory]
    [InlineData("#define N (2 * M + 1)\n#define M 3\nstruct r { char a[N]; };", 7)]
    [InlineData("#define MAX(a, b) ((a) > (b) ? (a) : (b))\nstruct r { char a[MAX(MAX(1, 0x10), 010)]; };", 16)]
    [InlineData(
        "#define JOIN(a, b) a##b\n#define UINT(n) JOIN(JOIN(uint, n), _t)\n#define WIDE(n) uint##n##_t\n"
            + "struct r { WIDE(16) a; };",
        2
    )]
    [InlineData("#define FIELDS(...) __VA_ARGS__;\n#define a a\nstruct r { FIELDS(char a, b, c) };", 3)]
    [InlineData(
        "enum { A = 'c' - 'a', B, COUNT };\nstruct r { char a[COUNT + (~0u >> 31) + sizeof \\\n(\"ab\")]; };",
        8
    )]
    [InlineData("struct r { char a[(unsigned char)258]; char b[-1 < 0u ? 9 : 1]; char c[1 || 1 / 0]; };", 4)]
    [InlineData(
        "#if 0\ndon't\n#if X(\n#endif\n#elif defined _WIN32 || UNSET\n#error no\n#else\nstruct r { long a; };\n#endif",
        8
    )]
    [InlineData("_Pragma(\"pack(push, 2)\") struct r { char a; int b; }; _Pragma(\"pack(pop)\")", 6)]
    [InlineData("#include <pshpack1.h>\nstruct r { BYTE a; DWORD b; };\n#include <poppack.h>", 5)]
    [InlineData(
        "#pragma pack(push, outer, 1)\n#pragma pack(push, 2)\n#pragma pack(pop, outer)\nstruct r { char a; int b; };",
        8
    )]
    [InlineData("typedef __packed struct { char a; int b; } r;", 5)]
    [InlineData("typedef struct { char a; int b; } r __attribute__((packed));", 8)]
    [InlineData("typedef int wide __attribute__((aligned(16))); struct r { char a; wide b; _Alignas(8) char c; };", 32)]
    [InlineData("enum __attribute__((packed)) e { A, B = 255 }; struct r { enum e a; };", 1)]
    [InlineData(
        "typedef unsigned char uint8_t; typedef enum { false, true } bool; struct r { uint8_t a; bool b; };",
        8
    )]
    [InlineData(
        "DECLARE_HANDLE(x)\nAPI int f(struct r *);\nint table[] = {1, 2};\n"
            + "struct bad { char *p; UNKNOWN x; };\nstruct r { short a; };",
        2
    )]
    [InlineData(
        "__BEGIN_DECLS\ntypedef struct _r { volatile const short a; _Static_assert(1, \"\"); } r, *r_ptr;\n__END_DECLS",
        2
    )]
    [InlineData(
        "namespace n { constexpr int N = 3; enum class E : std::uint8_t { A };\n"
            + "struct r { r() : a(1) {} std::array<E, N> e; std::uint8_t a = 0; static const int K = 1; "
            + "int get() const { return a; } private: char b[K]{}; }; }",
        5
    )]
    [InlineData(
        "struct r { char operator; char a, extension; char mutable; char const_; unsigned char operator_[2]; };",
        7
    )]
    [InlineData("struct r { char operator[2]; char b; };", 3)]
    [InlineData(
        "#define PACKED(x) x __attribute__((packed))\nPACKED(struct r { char a;\n#ifdef V2\nchar z;\n#endif\n"
            + "int b; });",
        5
    )]
    [InlineData(
        "struct h { char a; struct { int b[3]; }; }; struct r { char pad[64 - offsetof(struct h, b[1])]; "
            + "char b[sizeof(((struct h *)0)->b)]; };",
        68
    )]
    [InlineData(
        "static const short M[4] = {1}; struct r { char a[sizeof M / sizeof(M[0])]; char b[sizeof \"abc\"]; "
            + "char c[BIT(1)]; };",
        10
    )]
    [InlineData(
        "struct r { struct tm t; struct sockaddr_in6 a; struct sockaddr_storage s; uint_fast16_t f; char c; "
            + "__aligned_u64 u; };",
        240
    )]
    [InlineData(
        "struct outer { struct in { int a; enum { K = 3 } e; } x; }; struct r { struct in y; char k[K]; };",
        12
    )]
    [InlineData(
        "namespace a { struct H { char x; }; } namespace b { struct H { double x; }; } struct r { a::H h; };",
        1
    )]
    [InlineData(
        "struct A { enum K : char { X, N }; }; struct B { enum K : int { Y, Z, N }; }; struct r { A::K k; "
            + "char a[A::N]; };",
        2
    )]
    [InlineData(
        "constexpr int N = 4; struct A { static constexpr int N = 9; char a[N]; }; struct r { char a[N]; };",
        4
    )]
    [InlineData(
        "enum class E { A, N }; enum class F { A, B, C, N }; "
            + "struct r { char a[static_cast<std::size_t>(E::N)]; char b[(int)E::N]; };",
        2
    )]
    [InlineData("inline constexpr std::size_t N{4}; constexpr auto M = 3; struct r { std::byte a[N][M]; };", 12)]
    [InlineData(
        "struct r { char a; std::string name() const { return \"\"; } const r &operator=(const r &); "
            + "static const int K = f(); char b; };",
        2
    )]
    [InlineData("#define __cplusplus 1\nstruct none {}; struct r { none e; char a; };", 2)]
    [InlineData("struct B { double d; char c; }; struct C { short s; }; struct r : B, public C { char e; };", 24)]
    [InlineData("struct B { int a; }; struct __attribute__((packed)) r : B { char e; };", 8)]
    [InlineData("struct B { int a; char c; };\n#pragma pack(1)\nstruct r : B { char e; int f; };", 13)]
    [InlineData("struct E { static const int N = 3; }; const int N = 9; struct r final : private E { char e[N]; };", 3)]
    [InlineData(
        "struct r { char a; auto f() const -> int { return 1; } char b; static auto g() -> int { return 1; "
            + "} char c; void h() & { } char d; };",
        4
    )]
    public void Record_has_the_size_that_a_compiler_gives_it(string header, int bytes) =>
        Assert.Equal(bytes, Import(header, new ImportOptions { Record = "r" }).RecordBytes());

    [Theory]
    [InlineData("struct r {\n  char *name;\n};", "2:9", "Field 'name' is a pointer")]
    [InlineData(
        "typedef void (*hook)(int);\nstruct part { hook h; };\nstruct r { struct part p; };",
        "2:20",
        "Field 'h' is a pointer"
    )]
    [InlineData("struct r { int (*rows)[4]; };", "1:18", "is a pointer")]
    [InlineData("struct r {\n\tuint23_t a;\n};", "2:2", "The type 'uint23_t' is not defined. Did you mean")]
    [InlineData("struct r { struct other a; };", "1:25", "'struct other', which is not defined")]
    [InlineData("struct r { struct r again; };", "1:21", "'struct r', which is not defined")]
    [InlineData("struct r { char a[NAME_LEN]; };", "1:19", "-D NAME_LEN=VALUE")]
    [InlineData("typedef char name_t[LEN];\nstruct r { name_t a; };", "1:21", "-D LEN=VALUE")]
    [InlineData("enum e { A = BASE };\nstruct r { enum e a; };", "1:14", "-D BASE=VALUE")]
    [InlineData("struct r { char a; int b; } PACKED;", "1:29", "'PACKED' is not defined")]
    [InlineData("typedef struct { char a; int b; } PACKED r;", "1:35", "'PACKED' is not defined")]
    [InlineData("typedef struct { char a; int b; } r ALIGN(8);", "1:37", "'ALIGN' is not defined")]
    [InlineData("struct PACKED r { char a; int b; };", "1:8", "'PACKED' is not defined")]
    [InlineData("BEGIN_PACK\nstruct r { char a; int b; };", "1:1", "'BEGIN_PACK' is not defined")]
    [InlineData("PACK(struct r { char a; int b; });", "1:1", "'PACK' is not defined")]
    [InlineData("struct r { char a; int b ALIGNED(8); };", "1:26", "'ALIGNED' is not defined")]
    [InlineData("struct r { COMMON_FIELDS; int b; };", "1:12", "'COMMON_FIELDS' is not defined")]
    [InlineData("struct r { DECLARE_BITMAP(bits, 64); int b; };", "1:12", "'DECLARE_BITMAP' is not defined")]
    [InlineData("struct r { int a; unsigned BITS(b, 3); };", "1:28", "'BITS' is not defined")]
    [InlineData("struct r { int a; ALIGNED(8) int b; };", "1:19", "'ALIGNED' is not defined")]
    [InlineData("#pragma pack(push, PACKING)\nstruct r { int a; };", "1:20", "the packing is unknown")]
    [InlineData("#include \"pack_begin.h\"\nstruct r { int a; };", "1:10", "changes how structs are laid out")]
    [InlineData("#if CONFIG(x)\n#endif\nstruct r { int a; };", "1:5", "cannot be decided")]
    [InlineData("#ifndef BOARD\n#error pick one\n#endif", "2:2", "#error pick one")]
    [InlineData("#ifdef X\nstruct r { int a; };", "1:2", "never closed")]
    [InlineData("struct r { int a; /* b", "1:19", "never closed")]
    [InlineData("struct r { int a\n int b; };", "1:16", "Expected ';'")]
    [InlineData("struct r { char a : 9; };", "1:17", "cannot have 9 bits")]
    [InlineData("struct r { char a[1 << 20][1 << 20]; };", "1:17", "larger than 1 GiB")]
    [InlineData("struct r { short len; char data[]; };", "1:28", "--count data=len")]
    [InlineData("struct r { TCHAR name[8]; };", "1:18", "-D TCHAR=WCHAR")]
    [InlineData("struct r { std::string name; };", "1:17", "C++ class")]
    [InlineData("struct r { virtual void f(); int a; };", "1:12", "hidden pointer")]
    [InlineData("struct r { int a __attribute__((vector_size(16))); };", "1:33", "not supported")]
    [InlineData("struct B { B(); int a; char b; }; struct r : B { char c; };", "1:46", "ends in padding")]
    [InlineData("struct B { int a; char b = 0; }; struct r : B { char c; };", "1:45", "ends in padding")]
    [InlineData("struct B { int a; }; struct r : virtual B { char c; };", "1:33", "hidden pointer")]
    [InlineData("struct none {}; struct r { none e; char a; };", "1:33", "-D __cplusplus")]
    [InlineData(
        "namespace a { const int N = 1; } namespace b { const int N = 2; } using namespace a; struct r { char c[N]; };",
        "1:104",
        "several namespaces"
    )]
    [InlineData("const int N = 1; struct r { static const int N = f(); char c[N]; };", "1:50", "-D 'f(x)=VALUE'")]
    [InlineData("struct r { std::function<void(int)> hook; };", "1:17", "C++ class")]
    public void What_has_no_safe_size_is_refused_at_its_place(string header, string place, string words) =>
        Imported.Refuses(() => Import(header, new ImportOptions { Record = "r" }), place, words);

    [Fact]
    public void Runaway_nesting_and_expansion_end_in_an_error()
    {
        var doubling = string.Concat(
            Enumerable.Range(1, 40).Select(level => $"#define M{level} M{level - 1} M{level - 1}\n")
        );

        Imported.Refuses(() => Import($"#define M0\n{doubling}M40"), "42:1", "expands without bounds");
        Assert.Contains(
            "levels deep",
            Assert.ThrowsAny<Exception>(() => Import($"struct r {{ char a[{new string('(', 50_000)}1]; }};")).Message
        );
    }

    [Fact]
    public void Several_candidates_are_listed_but_parts_and_the_header_are_no_rivals()
    {
        const string Header =
            "struct part { char a; }; typedef struct { char b; } head_t; struct row { struct part p; };";

        Assert.Contains("head_t, row, part", Assert.Throws<UsageException>(() => Import(Header)).Message);
        Assert.Contains(
            "Did you mean 'row'?",
            Assert.Throws<UsageException>(() => Import(Header, new ImportOptions { Record = "rows" })).Message
        );
        Assert.Equal(["b=1", "p_a=2"], Import(Header, new ImportOptions { Header = "head_t" }).Decode("01 02"));
    }

    [Theory]
    [InlineData("(len - 2) / 2", "0600 0100 0200  0200", "len=6 items={1,2}", "len=2 items={}")]
    [InlineData("rest", "0900 0100 0200", "len=9 items={1,2}")]
    public void Flexible_array_takes_the_count_that_is_stated(string count, string hex, params string[] rows) =>
        Assert.Equal(
            rows,
            Import(
                    "struct r { short len; short items[]; };",
                    c: new COptions { Counts = new Dictionary<string, string> { ["items"] = count } }
                )
                .Decode(hex)
        );

    [Fact]
    public void Count_can_lie_in_a_nested_struct_but_must_be_an_integer()
    {
        const string Header =
            "struct head { char Size; char tag[1]; }; struct r { struct head hdr; unsigned char data[]; };";

        Assert.Equal(["hdr_size=3 hdr_tag=a data=07"], CountedBy("hdr.Size - 2").Decode("03 61 07"));
        Imported.Refuses(() => CountedBy("hdr.tag"), "1:84", "no integer field");

        static ImportedLayout CountedBy(string count) =>
            Import(Header, c: new COptions { Counts = new Dictionary<string, string> { ["data"] = count } });
    }

    [Fact]
    public void Assumptions_are_warnings_only_if_the_record_rests_on_them()
    {
        const string Header =
            "enum e { A }; struct with { enum e a; }; struct without { int a; }; struct counted { char n; "
            + "char text[] __counted_by(n); };";
        var arm = new COptions { Abi = Abi.Arm };

        Assert.Contains(
            "--short-enums",
            Assert.Single(Import(Header, new ImportOptions { Record = "with" }, arm).Warnings).Message
        );
        Assert.Empty(Import(Header, new ImportOptions { Record = "without" }, arm).Warnings);
        Assert.Empty(Import(Header, new ImportOptions { Record = "counted" }, arm).Warnings);
        Assert.Contains(
            "'board.h' was not found",
            Assert.Single(Import("#include \"board.h\"\nstruct r { int a; };").Warnings).Message
        );
    }

    [Fact]
    public void Windows_types_get_their_own_column_types()
    {
        var imported = Import(
            "typedef struct { FILETIME ftAt; WCHAR szName[2]; BOOL bOK; GUID id; } R;",
            c: new COptions { Abi = Abi.Win64 }
        );

        Assert.Equal(
            ["ft_at=1970-01-01 00:00:00 sz_name=é b_ok=true id=03020100-0504-0706-0809-0a0b0c0d0e0f"],
            imported.Decode("00803ed5deb19d01 e9000000 02000000 000102030405060708090a0b0c0d0e0f")
        );
    }

    [Fact]
    public void Comments_become_docs_and_padding_is_written_out()
    {
        var imported = Import(
            """
            /* Copyright. */

            /**
             * @brief A reading: "raw".
             * Second line.
             */
            typedef struct {
                // above
                char on;   ///< after
                int  no;
                /**< below */
            } SensorReading_t;
            """
        );

        Assert.EndsWith(
            """
            types:
              sensor_reading:
                doc: |-
                  A reading: "raw".
                  Second line.
                seq:
                  - id: 'on'
                    type: s1
                    doc: |-
                      above
                      after
                  - size: 3  # padding
                  - id: 'no'
                    type: s4
                    doc: below

            """,
            imported.Text
        );
    }

    [Fact]
    public void Names_that_clash_in_a_layout_are_told_apart()
    {
        var imported = Import(
            "enum log { ON, NULL_, Null }; struct u4 { char a; }; struct header { struct u4 value, Value; "
                + "char _2x, HTTPStatus; enum log e : 8; };"
        );

        Assert.Equal(["value_a=1 value_2_a=2 n2x=3 http_status=4 e=null_2"], imported.Decode("01020304 02000000"));
    }

    [Fact]
    public void Includes_are_found_in_any_case_and_in_the_named_folders()
    {
        using var folder = new TempFolder();
        folder.Write("inc/sub/Sizes.H", "#pragma once\nstruct part { char a[WIDTH]; };");
        var header = folder.Write(
            "log.h",
            "#include \"sub\\sizes.h\"\n#include <sub/Sizes.H>\nstruct r { struct part a, b; };"
        );

        var imported = CImporter.Import(
            SourceText.Read(header),
            new ImportOptions { IncludeFolders = [folder.PathOf("inc")], Defines = ["WIDTH=3"] },
            new COptions()
        );

        Assert.Equal(6, imported.RecordBytes());
    }

    [Fact]
    public void Fields_of_a_base_are_the_records_own() =>
        Assert.Equal(
            ["id=1 kind=2 value=3"],
            Import("struct base { short id; char kind; }; struct r : base { char value; };").Decode("0100 02ff 03ff")
        );

    [Fact]
    public void Structs_of_one_name_are_chosen_by_their_namespace()
    {
        const string Header = "namespace v1 { struct r { char a; }; } namespace v2 { struct r { int a; }; }";

        Assert.Contains("v1::r, v2::r", Assert.Throws<UsageException>(() => Import(Header)).Message);
        Assert.Equal(4, Import(Header, new ImportOptions { Record = "v2::r" }).RecordBytes());
    }

    [Fact]
    public void Spare_characters_are_bytes_so_that_what_lies_in_them_rejects_nothing() =>
        Assert.Equal(
            ["reserved_by=a reserved2=ffff"],
            Import("struct r { char reserved_by[1]; char _reserved2[2]; };").Decode("61 ffff")
        );

    [Fact]
    public void System_headers_are_completed_for_the_abi_and_keep_the_meaning_of_their_types()
    {
        using var folder = new TempFolder();
        folder.Write(
            "include/aarch64-linux-gnu/bits/net.h",
            "typedef unsigned short __be16; struct in_addr { unsigned s_addr; }; "
                + "struct peer { struct in_addr at; __be16 port; };"
        );
        const string Header = "#include <bits/net.h>\nstruct r { struct peer p; };";
        var arm64 = new COptions { Abi = Abi.Arm64 };

        Assert.Equal(
            ["p_at=10.0.0.1 p_port=80"],
            Import(Header, new ImportOptions { IncludeFolders = [folder.PathOf("include")] }, arm64)
                .Decode("0a000001 0050 0000")
        );
        Assert.Contains(
            "Not read: <bits/net.h>",
            Assert.Throws<DiagnosticException>(() => Import(Header)).Diagnostics[^1].Message
        );
        Assert.Contains(
            "Not read: <bits/net.h>",
            Assert.Throws<UsageException>(() => Import(Header, new ImportOptions { Record = "peer" })).Message
        );
    }

    private static ImportedLayout Import(string header, ImportOptions? options = null, COptions? c = null) =>
        CImporter.Import(new SourceText("log.h", header), options ?? new ImportOptions(), c ?? new COptions());
}
