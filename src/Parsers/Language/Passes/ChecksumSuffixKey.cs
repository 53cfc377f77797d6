using Ingest.Parsers.Analysis;
using Ingest.Parsers.Language.Binding;
using Ingest.Parsers.Language.Yaml;
using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;

namespace Ingest.Parsers.Language.Passes;

/// <summary>Reads the <c>append</c> of a <c>-checksum</c>: a list of bytes, an expression or a switch.</summary>
internal sealed class ChecksumSuffixKey(Scope scope)
{
    private const string SwitchExample = "{switch-on: kind, cases: {1: 0x32, 2: 0x7c}}";

    public ChecksumSuffix Read(YamlNode node) =>
        node switch
        {
            YamlMap choice => ReadSwitch(choice),
            YamlScalar => new ChecksumSuffix(BindValue(node)),
            _ => new ChecksumSuffix(new BytesLiteral([.. node.ToOneOrMany().Select(item => item.ToByte())])),
        };

    private Expr BindValue(YamlNode node)
    {
        var value = scope.Bind(node);
        if (value.Type.Kind is not (TypeKind.Integer or TypeKind.Bytes))
        {
            throw node.Failure($"'append' needs bytes, or an integer for one byte; but this is {value.Type}.");
        }

        if (StaticSizes.Constant(value) is { } number && (number < 0 || number > byte.MaxValue))
        {
            throw node.Failure("an integer in 'append' is one byte. For more, write a list such as [0x12, 0x34].");
        }

        return value;
    }

    private ChecksumSuffix ReadSwitch(YamlMap choice)
    {
        var stray = choice.Entries.Select(entry => entry.Key).FirstOrDefault(IsStray);
        if (stray is not null || choice["switch-on"] is not YamlScalar on || choice["cases"] is not YamlMap cases)
        {
            throw (stray ?? (YamlNode)choice).Failure($"a map in 'append' is a switch, such as {SwitchExample}.");
        }

        var value = scope.Bind(on);
        if (value.Type.Kind is not (TypeKind.Integer or TypeKind.Enum))
        {
            throw on.Failure($"'append' switches on an integer or an enum, but this is {value.Type}.");
        }

        var bytes = new Dictionary<long, byte>();
        foreach (var (key, result) in cases.Entries.Where(entry => !IsAnyByte(entry)))
        {
            if (!bytes.TryAdd(BindCase(key, value.Type), result.ToByte()))
            {
                throw key.Failure($"the case {key.Text} is given twice. Remove one.");
            }
        }

        var number = value.Type.Kind == TypeKind.Enum ? Exprs.ToInteger(value) : value;
        return new ChecksumSuffix(number, new SuffixCases(on.Text, bytes) { AllowsAny = cases.Entries.Any(IsAnyByte) });
    }

    private static bool IsStray(YamlScalar key) => key.Text is not ("switch-on" or "cases");

    private static bool IsAnyByte(YamlEntry entry) => entry is { Key.Text: "_", Value: YamlScalar { Text: "any" } };

    private long BindCase(YamlScalar key, DataType chooser)
    {
        var number = key.Text == "_" ? null : StaticSizes.Constant(scope.BindComparand(key, chooser));
        return number >= long.MinValue && number <= ulong.MaxValue
            ? (long)number.Value
            : throw key.Failure("a case of 'append' is a constant of at most 64 bits, or '_: any'.");
    }
}
