using System.Text;

namespace Ingest.TestSupport;

/// <summary>One text as the xz and bzip2 commands pack it. A form is the name of a process, then a variant.</summary>
internal static class ToolPacked
{
    public static readonly byte[] Plain = Encoding.ASCII.GetBytes(
        string.Concat(Enumerable.Range(0, 40).Select(index => $"level {index % 7};"))
    );

    /// <summary>In "xz dictionary" the header asks for 4 GiB.</summary>
    private static readonly Dictionary<string, string> InBase64 = new()
    {
        ["xz"] =
            "/Td6WFoAAATm1rRGAgAhARYAAAB0L+Wj4AE/ABxdADYZSzLpIPWlMwB2TScmX3k0t++JDblQlnz+gAAAOu+Wz5sM"
            + "7hIAATjAAgAAAE1xYGixxGf7AgAAAAAEWVo=",
        ["xz crc32"] =
            "/Td6WFoAAAFpIt42AgAhARYAAAB0L+Wj4AE/ABxdADYZSzLpIPWlMwB2TScmX3k0t++JDblQlnz+gAAAAamDWgAB"
            + "NMACAAAANrGiHz4wDYsCAAAAAAFZWg==",
        ["xz sha256"] =
            "/Td6WFoAAArh+wyhAgAhARYAAAB0L+Wj4AE/ABxdADYZSzLpIPWlMwB2TScmX3k0t++JDblQlnz+gAAAD8TlypH7"
            + "W4jEuLUx2gXsS84H2Cfapq75y7N+36/zaB0AAVDAAgAAAHr8x4y26d8cAgAAAAAKWVo=",
        ["xz blocks"] =
            "/Td6WFoAAATm1rRGA8AlyAEhAQwAAAAAOV1FrOAAxwAdXQA2GUsy6SD1pTMAdk0nJl95NLfviQ26ZRjoxt2AAAAA"
            + "AAB35edVDG+mhgPAJXghAQwAAAAAALE4hKvgAHcAHV0ANhlLMukg9bTIAHZuMjkKWCbCNJEqnEfKm2eigAAAAAAA"
            + "gNjaOzJBTKgAAj3IAT14AHGb1eCxxGf7AgAAAAAEWVo=",
        ["xz delta"] =
            "/Td6WFoAAATm1rRGAgEDAQchARbAGBNz4AE/ABddADYZSzLpIPWlMbS7p4KPc/fuBv03R+QAAAA675bPmwzuEgAB"
            + "M8ACAAAAjoGnArHEZ/sCAAAAAARZWg==",
        ["xz dictionary"] =
            "/Td6WFoAAATm1rRGAgAhASgAAADmoBGz4AE/ABxdADYZSzLpIPWlMwB2TScmX3k0t++JDblQlnz+gAAAOu+Wz5sM"
            + "7hIAATjAAgAAAE1xYGixxGf7AgAAAAAEWVo=",
        ["bzip2"] = "QlpoOTFBWSZTWVzSnH0AAHqZgEAAfwgCBAEAIABQgaBoBSpGho0+EwJqeZXS7XizNTYnomxNiYE/F3JFOFCQXNKc" + "fQ==",
    };

    public static IEnumerable<string> Forms => InBase64.Keys;

    public static byte[] Bytes(string form) => Convert.FromBase64String(InBase64[form]);
}
