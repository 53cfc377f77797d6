using Ingest.Formats.Importing.C;
using Ingest.Parsers.Language.Files;

namespace Ingest.Formats.Tests.Importing.C;

/// <summary>
/// Corners of C and C++ that change a record's size. Each size is the one that the named compiler gives.
/// </summary>
public sealed class CQuirkTests
{
    [Theory]
    [InlineData("r.cpp", "struct r { int x; inline static int y; const static int n = 3; char c[n]; };", 8)]
    [InlineData("r.cpp", "struct e {}; struct r { e a[3]; char c; };", 4)]
    [InlineData("r.cpp", "struct r {\n#ifdef __STDC_VERSION__\nint a;\n#endif\nchar c; };", 1)]
    [InlineData(
        "r.h",
        "struct r {\n#if __linux && __x86_64 && __SIZEOF_INT128__ && LLONG_MAX > 1\nint a;\n#endif\nchar c; };",
        8
    )]
    [InlineData(
        "r.h",
        "#define N 2\n#pragma push_macro(\"N\")\n#undef N\n#define N 9\n#pragma pop_macro(\"N\")\n"
            + "struct r { char s[N]; };",
        2
    )]
    [InlineData("r.h", "struct r { char s['\\xff' < 0 ? 2 : 3]; };", 2)]
    public void Gcc_12(string file, string source, int bytes) =>
        Assert.Equal(
            bytes,
            CImporter.Import(new SourceText(file, source), new() { Record = "r" }, new()).RecordBytes()
        );

    [Theory]
    [InlineData("#pragma GCC optimize(\"pack-struct\")\nstruct r { char a; long b; };", "1:22", "is not supported")]
    [InlineData("struct r { char s[sizeof(\"größe\")]; };", "1:26", "compiler's encoding")]
    [InlineData("struct r { [[no_unique_address]] int a; };", "1:14", "is not supported")]
    public void What_depends_on_the_build_is_refused(string source, string place, string words) =>
        Imported.Refuses(() => CImporter.Import(new SourceText("r.h", source), new(), new()), place, words);
}
