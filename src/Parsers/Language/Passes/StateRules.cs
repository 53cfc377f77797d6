using System.Buffers.Binary;
using System.Security.Cryptography;
using System.Text;
using Ingest.Parsers.Analysis;
using Ingest.Parsers.Language.Declarations;
using Ingest.Parsers.Language.Yaml;
using Ingest.Parsers.Model;

namespace Ingest.Parsers.Language.Passes;

/// <summary>
/// Hashes what decides a layout's state. Stored state is used again only under the same hash, so it leaves out what
/// people change before a replay: checks, conversions, instances, and cases that set nothing.
/// </summary>
internal static class StateRules
{
    private static readonly string[] StateKeys = ["id", "type", "-state", "-keep-after-damage"];
    private static readonly string[] ReadingKeys =
    [
        "id",
        "if",
        "pos",
        "value",
        "repeat",
        "repeat-expr",
        "repeat-until",
    ];

    public static uint Hash(UserType top, Symbols symbols)
    {
        var variables = top.State!.Variables.Select(variable => symbols.Fields[variable.Parameter].Keys);
        var parts = variables.SelectMany(keys => StateKeys.Select(key => TextOf(keys[key]))).ToList();
        parts.AddRange(DescribeSources(top.State.FirstValues, symbols));
        foreach (var type in symbols.Types.Values.Where(each => each.Type.TopLevel == top && each.Type.SetsState))
        {
            parts.AddRange([type.Type.ToString(), TextOf(type.Keys["-set"])]);
            parts.AddRange(DescribeSources(type.Type.Updates, symbols));
            foreach (var field in type.Type.Fields.Where(field => field.SetsState(field.Reading)))
            {
                parts.AddRange(Describe(symbols.Fields[field]));
            }
        }

        var hash = SHA256.HashData(Encoding.UTF8.GetBytes(string.Join('\0', parts)));
        return BinaryPrimitives.ReadUInt32LittleEndian(hash);
    }

    private static IEnumerable<string> DescribeSources(IEnumerable<StateUpdate> updates, Symbols symbols) =>
        LayoutWalk
            .SourcesOf(updates.SelectMany(update => update.Expressions))
            .OrderBy(field => field.ToString(), StringComparer.Ordinal)
            .SelectMany(field => Describe(symbols.Fields[field]));

    private static IEnumerable<string> Describe(FieldDeclaration field)
    {
        var uses = field.Uses.Where(use => field.Switch is null || use.User is not { SetsState: false });
        var types = uses.Select(use => $"{TextOf(use.Case)}:{(use.Written as YamlScalar)?.Text}");
        var keys = ReadingKeys.Select(key => TextOf(field.Keys[key]));
        var byteOrder = (field.Field.Reading as IntegerReading)?.Endian;
        return [.. keys, TextOf(field.Switch?["switch-on"]), $"{byteOrder}", .. types];
    }

    private static string TextOf(YamlNode? node) =>
        node switch
        {
            YamlScalar scalar => scalar.Text,
            YamlMap map => string.Join(',', map.Entries.Select(entry => $"{entry.Key.Text}={TextOf(entry.Value)}")),
            _ => "",
        };
}
