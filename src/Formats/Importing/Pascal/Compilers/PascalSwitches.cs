using System.Text.RegularExpressions;
using Ingest.Formats.Importing.Syntax;

namespace Ingest.Formats.Importing.Pascal.Compilers;

/// <summary>Applies the directives that change sizes and offsets.</summary>
internal static partial class PascalSwitches
{
    /// <summary>
    /// The settings after a directive such as <c>{$A8,H+}</c> or <c>{$PACKENUM 1}</c>; most directives change none.
    /// </summary>
    public static PascalSettings After(this PascalSettings settings, Token directive)
    {
        foreach (var part in directive.Text.ToUpperInvariant().Split(','))
        {
            var (name, value) = Parse(part);
            settings = Apply(settings, name, value)
                ?? throw directive.Error(
                    $"{{${directive.Text}}} changes how records are laid out, "
                        + "in a way that is not supported. Replace it in a copy of the source."
                );
        }

        return settings;
    }

    private static (string Name, string Value) Parse(string text)
    {
        var words = Switch().Match(text.Trim()).Groups;
        var isModeSwitch = words[1].Value == "MODESWITCH";
        var name = isModeSwitch ? $"MODESWITCH {words[2].Value}" : words[1].Value;
        var value = words[isModeSwitch ? 3 : 2].Value switch
        {
            "ON" => "+",
            "OFF" => "-",
            var other => other,
        };
        return (name, value);
    }

    /// <summary>Null if the switch is not supported.</summary>
    private static PascalSettings? Apply(PascalSettings now, string name, string value) =>
        name switch
        {
            "MODE" when now.IsFreePascal => now.InMode(value),
            "A" or "ALIGN" or "PACKRECORDS" => WithAlignment(now, name, value),
            "Z" or "MINENUMSIZE" or "PACKENUM" => WithEnumSize(now, name, value),
            "PACKSET" => WithSetSize(now, value),
            "H" or "LONGSTRINGS" when value is "+" or "-" => now with { HasLongStrings = value == "+" },
            "REALCOMPATIBILITY" when value is "+" or "-" => now with { RealIsReal48 = value == "+" },
            "BITPACKING" when value is "+" or "-" => now with { PacksBits = value == "+" },
            "MODESWITCH UNICODESTRINGS" => now with { CharBytes = value == "-" ? 1 : 2 },
            "MODESWITCH ANSISTRINGS" => now with { HasLongStrings = value != "-" },
            "MODESWITCH OBJPAS" => now with { IntegerBytes = value == "-" ? 2 : 4 },
            "OLDTYPELAYOUT" when value == "+" => null,
            "CODEALIGN" when value.StartsWith("RECORD") => null,
            _ => now,
        };

    private static PascalSettings? WithAlignment(PascalSettings now, string name, string value) =>
        (name, value) switch
        {
            (_, "1" or "2" or "4" or "8" or "16" or "32") => now with { FieldAlignment = int.Parse(value) },
            ("A" or "ALIGN", "+") when !now.IsTurbo => now with { FieldAlignment = now.IsFreePascal ? 4 : 8 },
            ("A" or "ALIGN", "+" or "-") => now with { FieldAlignment = 1 },
            ("PACKRECORDS", "C" or "DEFAULT" or "NORMAL") => now with { FieldAlignment = null },
            ("A", _) => now,
            _ => null,
        };

    private static PascalSettings? WithEnumSize(PascalSettings now, string name, string value) =>
        value switch
        {
            "1" or "2" or "4" => now with { EnumBytes = int.Parse(value) },
            "-" => now with { EnumBytes = 1 },
            "+" or "DEFAULT" or "NORMAL" => now with { EnumBytes = 4 },
            _ => name == "Z" ? now : null,
        };

    private static PascalSettings? WithSetSize(PascalSettings now, string value) =>
        value switch
        {
            "1" or "2" or "4" or "8" => now with { SetStepBytes = int.Parse(value) },
            "0" or "FIXED" or "DEFAULT" or "NORMAL" => now with { SetStepBytes = 0 },
            _ => null,
        };

    [GeneratedRegex(@"^([A-Z]*)\s*([+-]|\w*)\s*([+-]|\w*)")]
    private static partial Regex Switch();
}
