using System.Text.RegularExpressions;
using Ingest.Formats.Importing.Shapes;
using Ingest.Formats.Importing.Syntax;

namespace Ingest.Formats.Importing.Pascal;

internal enum PascalDialect
{
    /// <summary>Delphi up to 2007, whose <c>Char</c> has one byte.</summary>
    Delphi,
    DelphiUnicode,
    Turbo,
    Fpc,
    ObjFpc,
    FpcDelphi,
}

/// <summary>The compiler's switches that decide sizes and offsets, as they stand at one point of a source.</summary>
internal sealed partial record PascalSettings(Abi Abi, bool IsFreePascal)
{
    public int IntegerBytes { get; init; } = 4;

    public int CharBytes { get; init; } = 1;

    public int EnumBytes { get; init; } = 1;

    /// <summary>Sets grow in steps of this many bytes; 0 is Free Pascal's choice between 4 and 32.</summary>
    public int SetStepBytes { get; init; } = 1;

    /// <summary>
    /// The most that a field is aligned to; null is Free Pascal's default, which has rules of its own.
    /// </summary>
    public int? FieldAlignment { get; init; }

    public bool HasLongStrings { get; init; }

    public bool RealIsReal48 { get; init; }

    /// <summary><c>packed</c> means <c>bitpacked</c>.</summary>
    public bool PacksBits { get; init; }

    /// <summary>Neither an option nor the source named the compiler.</summary>
    public bool IsAssumed { get; init; }

    /// <summary>What Free Pascal defines in this mode, such as FPC_DELPHI.</summary>
    public string ModeSymbol { get; init; } = "";

    public int PointerBytes => Abi is Abi.X64 or Abi.Arm64 or Abi.Win64 ? 8 : 4;

    public bool IsTurbo => !IsFreePascal && IntegerBytes == 2;

    public static PascalSettings For(PascalDialect dialect, Abi? abi) =>
        dialect switch
        {
            PascalDialect.Delphi => new(abi ?? Abi.Win32, false) { FieldAlignment = 8, HasLongStrings = true },
            PascalDialect.DelphiUnicode => For(PascalDialect.Delphi, abi) with { CharBytes = 2 },
            PascalDialect.Turbo => new(abi ?? Abi.I386, false)
            {
                FieldAlignment = 1,
                IntegerBytes = 2,
                RealIsReal48 = true,
            },
            _ => new PascalSettings(abi ?? Abi.X64, true).InMode(
                dialect == PascalDialect.FpcDelphi ? "DELPHI" : dialect.ToString().ToUpperInvariant()
            )!,
        };

    public IEnumerable<string> Symbols()
    {
        var compiler =
            IsFreePascal ? "FPC VER3 VER3_2 ENDIAN_LITTLE FPC_LITTLE_ENDIAN"
            : IsTurbo ? "VER70 MSDOS"
            : CharBytes == 2 ? "DCC CONDITIONALEXPRESSIONS UNICODE"
            : "CONDITIONALEXPRESSIONS";
        var system = Abi switch
        {
            _ when IsTurbo => "CPU86",
            Abi.X64 => "CPU64 CPUX86_64 CPUX64 CPU64BITS LINUX UNIX",
            Abi.I386 => "CPU32 CPU386 CPUI386 CPUX86 CPU32BITS LINUX UNIX",
            Abi.Arm => "CPU32 CPUARM CPU32BITS LINUX UNIX",
            Abi.Arm64 => "CPU64 CPUAARCH64 CPUARM64 CPU64BITS LINUX UNIX",
            Abi.Win64 => "CPU64 CPUX86_64 CPUX64 CPU64BITS MSWINDOWS WINDOWS WIN64",
            _ => "CPU32 CPU386 CPUI386 CPUX86 CPU32BITS MSWINDOWS WINDOWS WIN32",
        };
        var features = Abi switch
        {
            Abi.X64 => "CPUAMD64 FPC_HAS_TYPE_EXTENDED",
            Abi.Win64 => "CPUAMD64",
            Abi.I386 or Abi.Win32 => "FPC_HAS_TYPE_EXTENDED",
            _ => "",
        };
        var own = IsFreePascal ? $"{ModeSymbol} {features} FPC_HAS_TYPE_DOUBLE FPC_HAS_TYPE_SINGLE VER3_2_2" : "";
        return $"{compiler} {system} {own}".Split(' ', StringSplitOptions.RemoveEmptyEntries);
    }

    /// <summary>
    /// The settings after a directive such as <c>{$A8,H+}</c> or <c>{$PACKENUM 1}</c>; most directives change none.
    /// </summary>
    public PascalSettings After(Token directive) =>
        directive
            .Text.ToUpperInvariant()
            .Split(',')
            .Aggregate(this, (settings, part) =>
            {
                var match = Switch().Match(part.Trim());
                var isModeSwitch = match.Groups[1].Value == "MODESWITCH";
                var name = isModeSwitch ? $"MODESWITCH {match.Groups[2].Value}" : match.Groups[1].Value;
                var value = match.Groups[isModeSwitch ? 3 : 2].Value switch
                {
                    "ON" => "+",
                    "OFF" => "-",
                    var other => other,
                };
                return settings.After(name, value)
                    ?? throw directive.Error(
                        $"{{${directive.Text}}} changes how records are laid out, "
                            + "in a way that is not supported. Replace it in a copy of the source."
                    );
            });

    private PascalSettings? After(string name, string value) =>
        (name, value) switch
        {
            ("MODE", _) when IsFreePascal => InMode(value),
            ("A" or "ALIGN" or "PACKRECORDS", "1" or "2" or "4" or "8" or "16" or "32") => this with
            {
                FieldAlignment = int.Parse(value),
            },
            ("A" or "ALIGN", "+" or "-") => this with
            {
                FieldAlignment =
                    value == "-" || IsTurbo ? 1
                    : IsFreePascal ? 4
                    : 8,
            },
            ("PACKRECORDS", "C" or "DEFAULT" or "NORMAL") => this with { FieldAlignment = null },
            ("Z" or "MINENUMSIZE" or "PACKENUM", "1" or "2" or "4") => this with { EnumBytes = int.Parse(value) },
            ("Z" or "MINENUMSIZE" or "PACKENUM", "+" or "-" or "DEFAULT" or "NORMAL") => this with
            {
                EnumBytes = value == "-" ? 1 : 4,
            },
            ("PACKSET", "1" or "2" or "4" or "8") => this with { SetStepBytes = int.Parse(value) },
            ("PACKSET", "0" or "FIXED" or "DEFAULT" or "NORMAL") => this with { SetStepBytes = 0 },
            ("H" or "LONGSTRINGS", "+" or "-") => this with { HasLongStrings = value == "+" },
            ("REALCOMPATIBILITY", "+" or "-") => this with { RealIsReal48 = value == "+" },
            ("BITPACKING", "+" or "-") => this with { PacksBits = value == "+" },
            ("MODESWITCH UNICODESTRINGS", _) => this with { CharBytes = value == "-" ? 1 : 2 },
            ("MODESWITCH ANSISTRINGS", _) => this with { HasLongStrings = value != "-" },
            ("MODESWITCH OBJPAS", _) => this with { IntegerBytes = value == "-" ? 2 : 4 },
            ("ALIGN" or "PACKRECORDS" or "MINENUMSIZE" or "PACKENUM" or "PACKSET", _) or ("OLDTYPELAYOUT", "+") => null,
            ("CODEALIGN", _) when value.StartsWith("RECORD") => null,
            _ => this,
        };

    private PascalSettings? InMode(string mode) =>
        SizesIn(mode) is { } settings
            ? settings with
            {
                ModeSymbol = mode is "FPC" or "DEFAULT" ? "" : $"FPC_{mode.Replace("UNICODE", "")}",
            }
            : null;

    private PascalSettings? SizesIn(string mode) =>
        mode switch
        {
            "FPC" or "DEFAULT" or "OBJFPC" => this with
            {
                IntegerBytes = mode == "OBJFPC" ? 4 : 2,
                EnumBytes = 4,
                SetStepBytes = 0,
                HasLongStrings = false,
            },
            "TP" => this with { IntegerBytes = 2, EnumBytes = 1, SetStepBytes = 1, HasLongStrings = false },
            "DELPHI" or "DELPHIUNICODE" => this with
            {
                IntegerBytes = 4,
                EnumBytes = 1,
                SetStepBytes = 1,
                HasLongStrings = true,
                CharBytes = mode == "DELPHI" ? 1 : 2,
            },
            _ => null,
        };

    [GeneratedRegex(@"^([A-Z]*)\s*([+-]|\w*)\s*([+-]|\w*)")]
    private static partial Regex Switch();
}
