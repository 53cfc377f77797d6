using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;
using Ingest.Catalog;
using Ingest.Configuring;
using Ingest.Settings;

namespace Ingest.Tests.Docs.References;

/// <summary>The JSON Schema of the settings file, for editors.</summary>
internal static class SettingsSchema
{
    private static readonly JsonSerializerOptions Readable = new()
    {
        WriteIndented = true,
        NewLine = "\n",
        Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
    };

    public static string Write()
    {
        var top = Section(SettingTable.All);
        var pipeline = Section(SettingTable.All.Where(setting => setting.Group.Scope == SettingScope.Pipeline));
        top["properties"]![SettingsFile.PipelinesKey] = new JsonObject
        {
            ["description"] = "The worker's pipelines by name. Each overrides the settings at the top of the file.",
            ["type"] = "object",
            ["minProperties"] = 1,
            ["propertyNames"] = new JsonObject { ["pattern"] = SettingsFile.PipelineNamePattern },
            ["additionalProperties"] = pipeline,
        };
        top.Insert(0, "$schema", "http://json-schema.org/draft-07/schema#");
        top.Insert(1, "title", "Ingest settings");
        top["definitions"] = new JsonObject(SettingTable.All.SelectMany(Definitions));
        return top.ToJsonString(Readable) + "\n";
    }

    private static JsonObject Section(IEnumerable<Setting> settings) =>
        new()
        {
            ["type"] = "object",
            ["additionalProperties"] = false,
            ["properties"] = new JsonObject(settings.SelectMany(setting => setting.Keys).Select(Reference)),
        };

    private static KeyValuePair<string, JsonNode?> Reference(string key) =>
        new(key, new JsonObject { ["$ref"] = $"#/definitions/{key}" });

    private static IEnumerable<KeyValuePair<string, JsonNode?>> Definitions(Setting setting)
    {
        yield return Define(
            setting.Name,
            setting.Description + (setting.DefaultText is { } fallback ? $" Default: {fallback}." : ""),
            Value(setting.Kind)
        );
        if (setting.IsSecret)
        {
            yield return Define(
                setting.FileName,
                $"As {setting.Name}, with the value read from a file.",
                new JsonObject { ["type"] = "string" }
            );
        }

        KeyValuePair<string, JsonNode?> Define(string key, string description, JsonObject value)
        {
            var definition = setting.Shape switch
            {
                _ when setting.Shape == SettingShape.List || setting.Kind.JoinsList => new JsonObject
                {
                    ["anyOf"] = new JsonArray(
                        new JsonObject { ["type"] = "array", ["items"] = value },
                        value.DeepClone()
                    ),
                },
                SettingShape.Map => new JsonObject { ["type"] = "object", ["additionalProperties"] = value },
                _ => value,
            };
            definition.Insert(0, "description", description);
            return new(key, definition);
        }
    }

    /// <summary>Any value may be written as a string, so that it can hold <c>${NAME}</c>.</summary>
    private static JsonObject Value(ValueKind kind) =>
        kind switch
        {
            { Choices.Count: > 0 } => AnyOf(
                new JsonObject { ["enum"] = new JsonArray([.. kind.Choices.Select(choice => (JsonNode)choice)]) }
            ),
            _ when kind == ValueKind.Switch || kind.Placeholder == "N" => AnyOf(
                new JsonObject { ["type"] = kind.JsonType }
            ),
            { JsonType: { } type } => new JsonObject { ["type"] = new JsonArray("string", type) },
            _ => new JsonObject { ["type"] = new JsonArray("string", "number", "boolean") },
        };

    private static JsonObject AnyOf(JsonObject literal) =>
        new() { ["anyOf"] = new JsonArray(literal, new JsonObject { ["type"] = "string", ["pattern"] = @"\$\{" }) };
}
