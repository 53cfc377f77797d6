using Ingest.Parsers.Language.Yaml;

namespace Ingest.Parsers.Language.Passes;

/// <summary>Reads <c>-labels</c>: texts for raw values. Unlike an enum's, they need not be names, nor differ.</summary>
internal static class LabelsKey
{
    public static Dictionary<Int128, string> Read(YamlNode node)
    {
        var labels = new Dictionary<Int128, string>();
        foreach (var (key, value) in node.ToMap("a map from numbers to texts, such as {0: Off, 1: On}").Entries)
        {
            var number = key.AsInteger
                ?? IntegerText.Parse(key.Text)
                ?? throw key.Mismatch("a number before the colon, as in '1: On'");
            var label = value.ToScalar("the text for this number").Text;
            if (label.Contains('\0'))
            {
                throw value.Failure("a label cannot hold a NUL character. Remove it.");
            }

            if (!labels.TryAdd(number, label))
            {
                throw key.Failure($"{number} already has the label '{labels[number]}'. Keep one for each number.");
            }
        }

        return labels;
    }
}
