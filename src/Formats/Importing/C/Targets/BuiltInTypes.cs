using Ingest.Formats.Importing.Ksy;
using Ingest.Formats.Importing.Shapes;
using Ingest.Parsers.Primitives;

namespace Ingest.Formats.Importing.C.Targets;

/// <summary>Standard types that a layout can describe better than a C typedef can, such as timestamps.</summary>
internal static class BuiltInTypes
{
    /// <summary>Whether the name is the system's own, so that a definition of the same size means the same.</summary>
    public static bool KeepsMeaning(string name) =>
        name.StartsWith("__") || name is "in_addr" or "in6_addr" or "ether_addr" or "in_port_t";

    public static IEnumerable<(string Name, Shape Shape)> Of(CTarget target)
    {
        foreach (var (names, shape) in Scalars(target).Concat(Times(target)).Concat(Identifiers(target)))
        {
            var aligned = target.IsAvr ? shape with { Alignment = 1 } : shape;
            foreach (var name in names.Split(' '))
            {
                yield return (name, aligned);
            }
        }
    }

    private static IEnumerable<(string Names, Shape Shape)> Scalars(CTarget target)
    {
        var boolean = new IntegerShape(1, 1, IsSigned: false, IntegerRole.Boolean);
        var windowsBoolean = target.Integer(4, isSigned: true) with { Role = IntegerRole.Boolean };
        var wideBytes = target.IsWindows || target.Abi is Abi.Avr or Abi.Esp32 or Abi.Esp8266 ? 2 : 4;
        var offsetVaries = target.Abi == Abi.I386 || target.MayBeFirmware;
        var signedLong = target.Integer(target.LongBytes, isSigned: true);

        yield return ("bool", boolean);
        yield return ("wchar_t", Character(wideBytes, isSigned: target.Abi is Abi.X64 or Abi.I386 or Abi.Avr));
        yield return ("char16_t WCHAR", Character(2, isSigned: false));
        yield return ("char32_t", Character(4, isSigned: false));
        yield return ("BOOL", target.IsWindows ? windowsBoolean : Varies("BOOL", "int", "char"));
        yield return ("BOOLEAN", boolean);
        yield return ("TCHAR", Varies("TCHAR", "WCHAR", "char"));
        yield return ("_Float16 __fp16", target.Value(2, KsyField.OfType("u2").With("-as", "float16")));
        yield return ("off_t", offsetVaries ? Varies("off_t", "int32_t", "int64_t") : signedLong);
        foreach (var bytes in (int[])[2, 4, 8])
        {
            yield return ($"__le{bytes * 8}", target.Value(bytes, KsyField.OfType($"u{bytes}le")));
            yield return ($"__be{bytes * 8}", target.Value(bytes, KsyField.OfType($"u{bytes}be")));
        }

        Shape Character(int bytes, bool isSigned) =>
            target.Integer(bytes, isSigned) with
            {
                Role = IntegerRole.Character,
            };
    }

    private static IEnumerable<(string Names, Shape Shape)> Times(CTarget target)
    {
        yield return ("time_t __time_t", TimeT(target));
        yield return ("__time32_t", Timestamp(target, bytes: 4));
        yield return ("__time64_t", Timestamp(target, bytes: 8));
        yield return ("FILETIME", ValueShape.FileTime);
    }

    private static IEnumerable<(string Names, Shape Shape)> Identifiers(CTarget target)
    {
        yield return ("GUID UUID CLSID", Bytes(16, alignment: 4, target.Endian == Endian.Little ? "guid" : "uuid"));
        yield return ("uuid_t", Bytes(16, alignment: 1, "uuid"));
        yield return ("in_addr", Bytes(4, alignment: 4, "inet"));
        yield return ("in6_addr", Bytes(16, alignment: target.IsWindows ? 2 : 4, "inet"));
        yield return ("ether_addr", Bytes(6, alignment: 1, "macaddr"));
        yield return ("in_port_t", target.Value(2, KsyField.OfType("u2be")));

        static Shape Bytes(int count, int alignment, string conversion) =>
            new ValueShape(count, alignment, KsyField.OfSize(count).With("-as", conversion));
    }

    private static Shape TimeT(CTarget target) =>
        target switch
        {
            { MayBeFirmware: true } => Varies("time_t", "__time32_t", "__time64_t"),
            { IsAvr: true } => target.Integer(4, isSigned: false) with
            {
                Assumption =
                    "time_t is kept as a number, as avr-libc counts from 2000 and Arduino's libraries from "
                    + "1970. Add '-as: timestamp' to its field, with '-epoch: 2000-01-01' for avr-libc.",
            },
            _ => Timestamp(target, bytes: target.Abi == Abi.I386 ? 4 : 8),
        };

    private static ValueShape Timestamp(CTarget target, int bytes) =>
        target.Value(bytes, KsyField.OfType($"s{bytes}").With("-as", "timestamp"));

    private static Unmappable Varies(string name, string first, string second) =>
        new(
            $"has the type {name}, whose size depends on how the program was built. "
                + $"Say which with -D {name}={first} or -D {name}={second}."
        );
}
