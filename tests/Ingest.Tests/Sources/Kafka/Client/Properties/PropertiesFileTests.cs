using System.Text;
using Ingest.Sources.Kafka.Client.Properties;

namespace Ingest.Tests.Sources.Kafka.Client.Properties;

public sealed class PropertiesFileTests
{
    [Fact]
    public void Properties_file_from_Windows_reads_like_a_clean_one()
    {
        using var folder = new TempFolder();
        var text = "! größe\r\nclient.id = north\r\n\r\nsasl.password=a=b#\\c\r\ndebug=cgrp,\\\r\n  topic\r\n";
        var path = folder.Write(
            "client.properties",
            [.. Encoding.Unicode.Preamble, .. Encoding.Unicode.GetBytes(text)]
        );
        var mistakes = new List<Exception>();

        var properties = PropertiesFile.Read(path, mistakes);

        Assert.Empty(mistakes);
        Assert.Equal(
            new Dictionary<string, string>
            {
                ["client.id"] = "north",
                ["sasl.password"] = @"a=b#\c",
                ["debug"] = "cgrp,topic",
            },
            properties.ToDictionary(property => property.Name, property => property.Value)
        );
    }
}
